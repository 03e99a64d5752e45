//! A search as the planner sees it: all that a division may depend on, and nothing else.

use crate::base::{control::Control, error::Result};
use crate::prefix::{RangeCost, Strategy, Walk};
use crate::primes::PrimeTable;
use crate::routes::{RouteName, RouteTuning};
use crate::space::{Criteria, Search, TallyKey};

/// The usual [`Strategy::progression_limit`]: in a search for weird numbers, and in one by abundance alone.
const PROGRESSION_LIMIT: u64 = 300;
const PROGRESSION_LIMIT_BY_ABUNDANCE: u64 = 1000;
/// The usual [`Strategy::most_paths`].
const MOST_PATHS: f64 = 2000.0;

/// What is done with the numbers, and what one range of last primes costs for that.
#[derive(Clone, Copy)]
pub enum Goal {
    Count(RangeCost),
    List(RangeCost),
}

/// The form of the answer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Answer {
    /// How many numbers there are, in all or for each number of digits.
    Totals,
    /// A count that must see the numbers, for its extremes or its rows. A row may be that of a prefix of so many primes.
    Tallies {
        prefix: Option<u32>,
    },
    List {
        is_sorted: bool,
        limit: Option<u64>,
    },
}

/// A space that has been checked, with the form of the answer and the options that tune the search.
#[derive(Clone)]
pub struct Question {
    pub criteria: Criteria,
    pub strategy: Strategy,
    pub(super) answer: Answer,
    /// The route that the user asks for, as it was written.
    pub(super) wished_route: Option<String>,
    pub(super) route_tuning: RouteTuning,
    pub(super) is_unpruned: bool,
    /// Whether it is to run even if it is out of reach.
    pub(super) is_forced: bool,
}

impl Question {
    pub fn new(search: &Search, goal: Goal) -> Result<Question> {
        let criteria = Criteria::new(search.kind, &search.space)?;
        let is_by_digits = search.by.contains(&TallyKey::Digits);
        let has_other_rows = search.by_prefix.is_some() || search.by.len() > usize::from(is_by_digits);
        let (answer, range_cost) = match goal {
            Goal::List(cost) => (Answer::List { is_sorted: search.sort, limit: search.limit }, cost),
            Goal::Count(cost) if search.extremes || has_other_rows => {
                (Answer::Tallies { prefix: search.by_prefix }, cost)
            }
            Goal::Count(cost) => (Answer::Totals, cost),
        };
        let usual = if criteria.is_weird() { PROGRESSION_LIMIT } else { PROGRESSION_LIMIT_BY_ABUNDANCE };
        let is_pruned = criteria.shortcuts().may_prune && !search.unpruned;
        // A curve takes the last two primes together, so they must not be part of a row's prefix.
        let has_two_free_primes =
            criteria.factors().most.is_some_and(|k| search.by_prefix.unwrap_or(0).saturating_add(2) <= k);
        let strategy = Strategy {
            is_by_digits,
            progression_limit: is_pruned.then_some(search.progression_limit.unwrap_or(usual)),
            uses_curves: matches!(goal, Goal::Count(_)) && !is_by_digits && has_two_free_primes,
            most_paths: MOST_PATHS,
            steps_per_run: 0,
            finds_nothing: criteria.is_empty() && !search.unpruned,
            only_primes_above: None,
            range_cost: if search.overrides.costs_by_width {
                |_, _, range| 30.0 * range.rough_count()
            } else {
                range_cost
            },
        };
        Ok(Question {
            criteria,
            strategy,
            answer,
            wished_route: search.route.clone(),
            route_tuning: RouteTuning { progression_limit: search.progression_limit, sieve_limit: search.sieve_limit },
            is_unpruned: search.unpruned,
            is_forced: search.force,
        })
    }

    pub fn walk<'a>(&'a self, table: &'a PrimeTable, control: &'a Control) -> Walk<'a> {
        Walk { criteria: &self.criteria, strategy: &self.strategy, table, control }
    }

    /// The routes that apply. There is always one, since a space that is too deep for the tree must have a window.
    pub(super) fn routes(&self) -> Vec<RouteName> {
        let serves = |route: &RouteName| route.finds_numbers() || self.answer == Answer::Totals;
        RouteName::ALL.into_iter().filter(serves).filter(|route| route.applies(&self.criteria)).collect()
    }

    /// The limit of a list.
    pub(super) fn limit(&self) -> Option<u64> {
        if let Answer::List { limit, .. } = self.answer { limit } else { None }
    }
}
