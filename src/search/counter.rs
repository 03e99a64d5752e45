//! The walk's share of a count: everything but the values of π above the table, which `survey` hands to the batch.

use super::census::{self, Census};
use super::tally::{Tally, Totals};
use crate::base::{error::Result, nat::Nat};
use crate::number::{Factor, Stored};
use crate::primes::batch::LARGEST_BOUND;
use crate::primes::{Scan, range};
use crate::tree::estimate::Prices;
use crate::tree::{Fan, Node, Path, Span, Tree, Visitor, Walk};

/// What a count reports, which also decides how each leaf is counted. The walk and the survey must agree on that.
#[derive(Clone, Copy)]
pub struct Rules {
    /// The length of the prefixes that are tallied apart.
    pub depth: u32,
    pub extremes: bool,
}

pub enum Method {
    /// Number by number: they need a decision, or each has a prefix of its own.
    OneByOne,
    /// By counting the primes of the span on the spot.
    Directly,
    /// As π(high) − π(low).
    ByPi,
}

/// Whether the span surely holds all the primes that the amplitude allows: π(2n) − π(n) > n/(3·ln 2n) (Finsler).
fn fills_amplitude(node: &Node, span: &Span) -> Option<u64> {
    let wide = span.high == node.center && node.below_center() == node.center && &span.low * 2 <= span.high;
    span.amplitude.filter(|&amplitude| wide && Nat::from(amplitude) * (5 * u64::from(span.high.bits())) <= span.high)
}

fn is_counted_directly(span: &Span) -> bool {
    let narrow = || match &span.high {
        Nat::Word(high) => *high > 1 << 32 && range::cost_of_count(&span.low, &span.high) <= (*high as f64).sqrt(),
        Nat::Big(high) => {
            **high > LARGEST_BOUND
                || range::cost_of_count(&span.low, &span.high) * 50.0 <= (1u64 << (span.high.bits() * 2 / 3)) as f64
        }
    };
    span.cut || span.amplitude.is_some() || narrow()
}

/// A span counted by π has one small price, so the plan never cuts it.
fn price(tree: &Tree, node: &Node, span: &Span) -> f64 {
    if !tree.needs_no_decision(node, span) {
        census::price(tree, node, span)
    } else if !is_counted_directly(span) || fills_amplitude(node, span).is_some() {
        20.0
    } else if span.amplitude.is_some() {
        census::price(tree, node, span).min(range::cost_of_count(&span.low, &node.center))
    } else {
        range::cost_of_count(&span.low, &span.high)
    }
}

impl Rules {
    pub fn prices(self, tree: &Tree) -> Prices {
        Prices { last_primes: price, fans: tree.factors.is_some_and(|k| self.depth.saturating_add(2) <= k) }
    }

    #[inline]
    pub fn method(self, tree: &Tree, node: &Node, span: &Span) -> Method {
        if self.depth > node.big_omega || !tree.needs_no_decision(node, span) {
            Method::OneByOne
        } else if is_counted_directly(span) {
            Method::Directly
        } else {
            Method::ByPi
        }
    }

    /// The part of the node's fan that lies in `span`.
    #[inline]
    pub fn fan(self, tree: &Tree, node: &Node, span: &Span) -> Option<Fan> {
        let fan = tree.fan(node).filter(|_| self.depth <= node.big_omega)?;
        Some(fan.on(span.low.clamped(), span.high.clamped())).filter(|fan| !fan.is_empty())
    }

    pub fn prefix(self, path: &Path) -> impl Iterator<Item = &Nat> {
        path.primes().take(self.depth as usize)
    }
}

pub struct Counter<'a> {
    walk: Walk<'a>,
    rules: Rules,
    census: &'a mut Census,
    totals: Totals,
    /// The tally that the last leaf went to, with its prefix.
    open: (Vec<Nat>, Tally),
}

impl<'a> Counter<'a> {
    pub fn new(walk: Walk<'a>, rules: Rules, census: &'a mut Census) -> Counter<'a> {
        Counter { walk, rules, census, totals: Totals::default(), open: Default::default() }
    }

    pub fn finish(mut self) -> Totals {
        self.open_tally(Vec::new());
        self.totals
    }

    fn open_tally(&mut self, prefix: Vec<Nat>) {
        let (prefix, tally) = std::mem::replace(&mut self.open, (prefix, Tally::default()));
        if tally.count != 0 || tally.squarefree != 0 || tally.least.is_some() {
            self.totals.tallies.entry(prefix).or_default().merge(&tally);
        }
    }

    #[inline]
    fn tally(&mut self, path: &Path) -> &mut Tally {
        if self.rules.depth > 0 && !self.rules.prefix(path).eq(&self.open.0) {
            self.open_tally(self.rules.prefix(path).cloned().collect());
        }
        &mut self.open.1
    }

    /// Counts the numbers of a span one by one, or without a span the one with its prime repeated.
    fn one_by_one(&mut self, path: &Path, span: Option<&Span>) -> Result<()> {
        let Counter { walk, rules, totals, .. } = self;
        let squarefree = span.is_some() && walk.tree.is_squarefree(path.top());
        let mut take = |number: &crate::number::Number, undecided: bool| {
            if undecided {
                totals.undecided.push(Stored(number.clone()));
                return Ok(());
            }
            let primes = number.factors.iter().flat_map(|f| std::iter::repeat_n(&f.prime, f.exponent as usize));
            let tally = totals.tallies.entry(primes.take(rules.depth as usize).cloned().collect()).or_default();
            tally.add(1, squarefree);
            if rules.extremes {
                tally.offer(number);
            }
            Ok(())
        };
        match span {
            Some(span) => self.census.last_primes(*walk, path, span, &mut take),
            None => self.census.repeated_prime(*walk, path, &mut take),
        }
    }

    /// Offers the least and the greatest number of a plain span, where its ends leave them a chance.
    fn offer_ends(&mut self, path: &Path, low: &Nat, high: &Nat) -> Result<()> {
        let (Walk { table, control, .. }, value) = (self.walk, &path.top().value);
        let tally = self.tally(path);
        let least = tally.is_new_least(&(value * low)).then(|| Scan::up(low.clone(), high.clone(), table, control));
        let greatest =
            tally.is_new_greatest(&(value * high)).then(|| Scan::down(low.clone(), high.clone(), table, control));
        for mut scan in [least, greatest].into_iter().flatten() {
            if let Some(prime) = scan.next()? {
                let mut number = path.number();
                number.factors.push(Factor::new(prime, 1));
                tally.offer(&number);
            }
        }
        Ok(())
    }

    /// The first child has a fan's least number. Its greatest is among the first few, since p·curve(p) falls.
    fn offer_fan(&mut self, path: &Path, fan: Fan) -> Result<()> {
        let mut primes = Scan::up(fan.low.into(), fan.high.into(), self.walk.table, self.walk.control);
        let mut first = true;
        while let Some(prime) = primes.next()? {
            let high = Nat::from(rug::Integer::from(fan.at(prime.clamped())));
            let child = path.with(path.top().with(Factor::new(prime.clone(), 1)));
            if !std::mem::take(&mut first) && !self.tally(path).is_new_greatest(&(&child.top().value * (&high + 1))) {
                break;
            }
            self.offer_ends(&child, &prime, &high)?;
        }
        Ok(())
    }
}

impl Visitor for Counter<'_> {
    fn last_primes(&mut self, path: &Path, span: &Span) -> Result<()> {
        let (Walk { tree, table, control }, node) = (self.walk, path.top());
        let in_table = |x: &Nat| if x.clamped() <= table.limit() { i128::from(table.pi(x.clamped())) } else { 0 };
        let mut resolved = None;
        let method = self.rules.method(tree, node, span);
        self.totals.probable |= if matches!(method, Method::ByPi) { &node.prime } else { &span.high }.word().is_none();
        let count = match method {
            Method::OneByOne => return self.one_by_one(path, Some(span)),
            Method::ByPi => in_table(&span.high) - in_table(&span.low),
            Method::Directly => match (fills_amplitude(node, span).filter(|_| !self.rules.extremes), span.amplitude) {
                (Some(amplitude), _) => amplitude.into(),
                (None, Some(..=16)) => return self.one_by_one(path, Some(span)),
                _ => {
                    let plain = resolved.insert(self.walk.resolve(node, span)?);
                    range::count(table, &plain.low, &plain.high, control)?.into()
                }
            },
        };
        self.tally(path).add(count, tree.is_squarefree(node));
        let plain = resolved.as_ref().unwrap_or(span);
        if self.rules.extremes { self.offer_ends(path, &plain.low, &plain.high) } else { Ok(()) }
    }

    fn repeated_prime(&mut self, path: &Path) -> Result<()> {
        self.totals.probable |= path.top().prime.word().is_none();
        self.one_by_one(path, None)
    }

    fn take_children(&mut self, path: &Path, span: &Span) -> Result<Option<(Nat, Nat)>> {
        let Walk { tree, table, control } = self.walk;
        let Some(fan) = self.rules.fan(tree, path.top(), span) else { return Ok(None) };
        // Each child p has π(curve(p)) − π(p) numbers, and the π(p) are consecutive integers.
        let triangle = |x: u64| range::pi(table, x, control).map(|n| i128::from(n) * (i128::from(n) + 1) / 2);
        let count =
            fan.sum_in_table(table.limit(), table, control)? as i128 - (triangle(fan.high)? - triangle(fan.low)?);
        self.tally(path).add(count, tree.is_squarefree(path.top()));
        if self.rules.extremes {
            self.offer_fan(path, fan)?;
        }
        Ok(Some((fan.low.into(), fan.high.into())))
    }
}
