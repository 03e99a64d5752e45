//! The walk's share of a count: everything but the values of π above the table, which `survey` hands to the batch.

use super::census::{self, Census};
use super::ledger::Keeper;
use super::method::{Method, Rules, fills_amplitude};
use super::totals::{Range, Subtotal, Totals};
use crate::base::{error::Result, nat::Nat};
use crate::number::{Factor, Stored};
use crate::primes::{Scan, range};
use crate::tree::address::{Place, Step};
use crate::tree::{Examined, Fan, Node, Path, Span, Tree, Visitor, WIDEST_LISTED_AMPLITUDE, Walk};

/// A span that is counted by π has this one price, whatever its width.
const COST_BY_PI: f64 = 20.0;

pub fn price(tree: &Tree, node: &Node, span: &Span) -> f64 {
    match (Rules { depth: 0, extremes: false }).method(tree, node, span) {
        Method::OneByOne => census::price(tree, node, span),
        Method::Directly if fills_amplitude(node, span).is_none() => match span.amplitude {
            Some(_) => census::price(tree, node, span).min(range::cost_of_count(&span.low, &node.center)),
            None => range::cost_of_count(&span.low, &span.high),
        },
        _ => COST_BY_PI,
    }
}

pub struct Counter<'a> {
    walk: Walk<'a>,
    rules: Rules,
    census: &'a mut Census,
    keeper: Keeper<'a>,
    /// The totals that are on record, and those since.
    saved: Totals,
    totals: Totals,
    /// The subtotal that the last leaf went to, with its prefix.
    open: (Vec<Nat>, Subtotal),
}

impl<'a> Counter<'a> {
    pub fn new(walk: Walk<'a>, rules: Rules, census: &'a mut Census, keeper: Keeper<'a>) -> Counter<'a> {
        Counter {
            walk,
            rules,
            census,
            keeper,
            saved: Totals::default(),
            totals: Totals::default(),
            open: Default::default(),
        }
    }

    /// The totals of the unit, which ends at `to`.
    pub fn finish(mut self, to: Place, cost: f64) -> Result<Totals> {
        self.save(to, cost).map(|()| self.saved)
    }

    fn save(&mut self, to: Place, cost: f64) -> Result<()> {
        self.open_tally(Vec::new());
        self.totals.examined = std::mem::take(&mut self.census.examined);
        self.keeper.save(to, cost, || self.totals.to_record())?;
        self.saved.merge(std::mem::take(&mut self.totals));
        Ok(())
    }

    fn open_tally(&mut self, prefix: Vec<Nat>) {
        let (prefix, tally) = std::mem::replace(&mut self.open, (prefix, Subtotal::default()));
        if tally.count != 0 || tally.squarefree != 0 || tally.least.is_some() {
            self.totals.add_to(prefix, tally);
        }
    }

    #[inline]
    fn tally(&mut self, path: &Path) -> &mut Subtotal {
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
            let tally =
                totals.tallies.entry(number.primes().take(rules.depth as usize).cloned().collect()).or_default();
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
            Method::AsRows if span.amplitude.is_some_and(|amplitude| amplitude <= WIDEST_LISTED_AMPLITUDE) => {
                return self.one_by_one(path, Some(span));
            }
            Method::AsRows => {
                let Span { low, high, .. } = self.walk.resolve(node, span)?;
                let range = Range { prefix: Stored(path.number()), low, high, squarefree: tree.is_squarefree(node) };
                self.totals.ranges.extend(Some(range).filter(|range| range.low < range.high));
                return Ok(());
            }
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

    fn pass_over(&mut self, path: &Path, span: &Span) -> Nat {
        self.census.pass_over(self.walk, path, span)
    }

    fn examined(&mut self) -> &mut Examined {
        &mut self.census.examined
    }

    fn repeated_prime(&mut self, path: &Path) -> Result<()> {
        self.totals.probable |= path.top().prime.word().is_none();
        self.one_by_one(path, None)
    }

    #[inline]
    fn reached(&mut self, path: &Path, step: impl FnOnce() -> Step) -> Result<()> {
        self.keeper.due(self.walk, path, step).map_or(Ok(()), |place| self.save(place, 0.0))
    }

    fn fan(&mut self, path: &Path, fan: Fan) -> Result<()> {
        let Walk { tree, table, control } = self.walk;
        // Each child p has π(curve(p)) − π(p) numbers, and the π(p) are consecutive integers.
        let triangle = |x: u64| range::pi(table, x, control).map(|n| i128::from(n) * (i128::from(n) + 1) / 2);
        let count =
            fan.sum_in_table(table.limit(), table, control)? as i128 - (triangle(fan.high)? - triangle(fan.low)?);
        self.tally(path).add(count, tree.is_squarefree(path.top()));
        if self.rules.extremes { self.offer_fan(path, fan) } else { Ok(()) }
    }
}
