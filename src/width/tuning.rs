//! The numbers that were found by experiment. No bound's truth depends on them.
//!
//! A *step* is about a nanosecond of work. Tasks get steps in the ratio of their *shares*.

use std::ops::Range;

// Turns

/// The steps of a first turn, and of the longest. Turns grow, so that easy inputs end at once and
/// hard ones lose little to switching.
pub(super) const SHORTEST_TURN: u64 = 30_000;
pub(super) const LONGEST_TURN: u64 = 8_000_000;
/// A task keeps its whole share until it has had this many times the steps of its last gain.
pub(super) const STALL_FACTOR: u64 = 3;
/// The part of its share that a stalled task never loses.
pub(super) const STALLED: f64 = 0.08;
/// Bounds are *far apart* if the next lower one to try is below this part of the upper one.
pub(super) const FAR_APART: f64 = 0.72;
/// Steps between two offers of a decomposition, for each vertex in its bags.
pub(super) const STEPS_PER_ENTRY: u64 = 1_500;
/// One goes on the board at once if its width is at most this part of that there.
pub(super) const GREAT_GAIN: f64 = 0.7;

// Shares, and the steps that a task with share 1 has had when a task starts

pub(super) const EXACT_SHARE: f64 = 2.5;
/// On threads after the first, since only this task gains in full from more of them.
pub(super) const FURTHER_EXACT_SHARE: f64 = 15.0;
/// Where the bounds are far apart, and one limit has taken `EXACT_PATIENCE` steps.
pub(super) const HOPELESS_EXACT_SHARE: f64 = 0.05;
pub(super) const EXACT_PATIENCE: u64 = 500_000_000;
pub(super) const LARGE_EXACT_PATIENCE: u64 = 10_000_000;
pub(super) const REGION_SHARE: f64 = 20.0;
/// Where the bounds are far apart, and one width has taken `REGION_PATIENCE` steps.
pub(super) const FAR_REGION_SHARE: f64 = 1.0;
pub(super) const REGION_PATIENCE: u64 = 500_000_000;
pub(super) const CLIQUE_PATIENCE: u64 = 100_000;
pub(super) const CLIQUE_SHARE: f64 = 0.1;
pub(super) const LOCAL_SHARE: f64 = 1.5;
/// On parts that are large enough for annealing to do better.
pub(super) const LARGE_LOCAL_SHARE: f64 = 1.0;
pub(super) const LOCAL_PATIENCE: u64 = 1_000_000;
/// On parts below `SMALLEST_LARGE`, up to `LARGEST_SMALL`, and above.
pub(super) const SMALL_MINOR_SHARE: f64 = 0.15;
pub(super) const MINOR_SHARE: f64 = 1.2;
pub(super) const LARGE_MINOR_SHARE: f64 = 2.0;
pub(super) const MINOR_DELAY: f64 = 1_000_000.0;
/// What is left of it each time that only a minor of nearly the part's size could be wide enough.
pub(super) const MINOR_DECAY: f64 = 0.3;
pub(super) const LEAST_MINOR_SHARE: f64 = 0.02;
pub(super) const LAYOUT_SHARE: f64 = 8.0;
pub(super) const HUGE_LAYOUT_SHARE: f64 = 1.5;
pub(super) const LATE_LAYOUT_SHARE: f64 = 0.1;
pub(super) const ANNEALING_SHARE: f64 = 3.0;
pub(super) const FLOW_SHARE: f64 = 2.0;
/// For layouts, annealing and flows where the bounds are not far apart.
pub(super) const NEAR_SHARE: f64 = 0.04;
pub(super) const LARGE_DELAY: f64 = 1_000_000.0;
/// What tasks with long turns wait besides, for each vertex of each edge.
pub(super) const DELAY_PER_ENTRY: f64 = 200.0;
/// Minors wait so many times as long, since the first is made from the whole part.
pub(super) const MINOR_WAIT: f64 = 5.0;
/// The part of all steps that goes to the search for hw, when hw is wanted and when it is not.
pub(super) const HYPERTREE_PART: f64 = 0.06;
pub(super) const HELPING_HYPERTREE_PART: f64 = 0.03;
/// It gets this part besides, up to so many steps.
pub(super) const EARLY_HYPERTREE_PART: f64 = 0.15;
pub(super) const EARLY_HYPERTREE_STEPS: f64 = 20_000_000.0;
/// Easy inputs are done with ghw and fhw within this many steps, before it starts.
pub(super) const HYPERTREE_DELAY: u64 = 5_000_000;

// Sizes

/// The vertices in all bags of a heuristic decomposition, beyond a multiple of the input's size.
pub(super) const MOST_ENTRIES: usize = 1_500_000;
/// Parts with fewer vertices get no layouts, annealing or flows.
pub(super) const SMALLEST_LARGE: usize = 100;
/// Parts with more vertices get only `LARGE_LOCAL_SHARE` for the local search on bit sets.
pub(super) const LARGEST_SMALL: usize = 200;
/// Parts with more vertices are numbered breadth first, so that neighbours lie close in memory.
pub(super) const LARGEST_UNORDERED: usize = 20_000;
/// A part is huge if its edges hold more vertices than this in all.
pub(super) const HUGE: usize = 100_000;
/// Bags with more vertices get only an integral cover: their simplex would be too slow.
pub(super) const LARGEST_PROGRAM: usize = 600;
/// The most nodes that one move of the local search on bit sets replaces.
pub(super) const LARGEST_REGION: usize = 120;

// Covers

/// Steps for the exact search for one cover, before its bag is taken to need more edges.
pub(super) const COVER_STEPS: u64 = 400_000;
/// Moves without a gain after which the local search for a cover ends, for each of its edges.
pub(super) const COVER_PATIENCE: usize = 6;
/// The most steps of that search, and the edges that it looks at for one to remove.
pub(super) const MOST_SHRINKING_STEPS: u64 = 100_000_000;
pub(super) const REMOVAL_WINDOW: usize = 128;
/// The steps for the covers of a whole decomposition, and those for each vertex in its bags.
pub(super) const TREE_COVER_STEPS: u64 = 100_000_000;
pub(super) const TREE_COVER_STEPS_PER_ENTRY: u64 = 400;
/// A cover of more edges is left as the local search found it, unless it must be the least.
pub(super) const LARGEST_SEARCHED_COVER: usize = 16;
/// A bag with more covers is searched anew for each superset.
pub(super) const MOST_LISTED_COVERS: usize = 65_536;
/// The simplex starts afresh where its last packing has this many times the vertices that the new
/// bag shares with it.
pub(super) const STRANGE_PACKING: usize = 2;
/// The simplex goes on this far past the limit, since a heavier packing refuses more bags.
pub(super) const PACKING_SURPLUS: f64 = 0.15;
/// How many of the latest packings and covers a bag is held against before it is solved.
pub(super) const SHELVED_PACKINGS: usize = 1024;
pub(super) const SHELVED_COVERS: usize = 512;

// The block search

/// The part of the way to the upper bound that the next limit goes, on small parts and on others.
pub(super) const EXACT_STRIDE: f64 = 0.4;
pub(super) const LARGE_EXACT_STRIDE: f64 = 0.1;
/// For fhw it goes the whole way once that is this short.
pub(super) const LAST_FRACTIONAL_STEP: f64 = 2.1;
/// Bags within this of that last limit wait until the cheaper ones have had their turn.
pub(super) const DEFERRED_RANGE: f64 = 0.4;
/// Once a limit has had so many steps, this part of further ones is given again to a lower limit.
pub(super) const MODEST_DELAY: u64 = 200_000_000;
pub(super) const MODEST_PART: f64 = 0.1;
/// The edges from which a root clique is grown.
pub(super) const ROOT_STARTS: usize = 16;
/// The index sorts blocks by a vertex of their border once it has this many for each vertex.
pub(super) const UNSORTED_BLOCKS_PER_VERTEX: usize = 64;
/// The part of the steps for jobs that take the largest block.
pub(super) const DIVE_PART: f64 = 0.3;

// Minors

/// The vertices of the first minor, and of the largest, which is also at most a part of the whole.
pub(super) const FIRST_MINOR: usize = 32;
pub(super) const LARGEST_MINOR: usize = 1024;
pub(super) const LARGEST_MINOR_PART: f64 = 0.7;
/// How much larger the next is after a narrow one, and what is left of the size after the largest.
pub(super) const MINOR_GROWTH: f64 = 0.1;
pub(super) const MINOR_SETBACK: f64 = 0.6;
/// Minors of a larger part are made from one with so many vertices, which serves so many of them.
pub(super) const BASE_MINOR: usize = 1200;
pub(super) const BASE_MINOR_USES: usize = 40;
/// The steps that a minor may take at first, and those of its local search over its size cubed.
pub(super) const MINOR_PATIENCE: u64 = 30_000_000;
pub(super) const MINOR_LOCAL_STEPS: u64 = 2;
/// The steps without a gain before minors count as stalled, where the bounds are far apart.
pub(super) const FAR_MINOR_STEPS: u64 = 100_000_000;

// The search for hw

/// Roots that are tried where the hypergraph is too large for the search.
pub(super) const REPAIRS: u64 = 32;
/// A repair goes first once the generalized width has fallen to this part since the last.
pub(super) const OVERDUE_REPAIR: f64 = 0.8;
/// The most steps for a shortest attempt, so that the other tasks get turns on large inputs too.
pub(super) const LONGEST_HYPERTREE_UNIT: u64 = 50_000_000;

// Layouts

/// The attempts that get `LAYOUT_SHARE`.
pub(super) const EARLY_LAYOUTS: usize = 18;
/// No attempt gets it once they have had so many steps, and so many for each vertex of each edge.
pub(super) const EARLY_LAYOUT_STEPS: u64 = 400_000_000;
pub(super) const EARLY_LAYOUT_STEPS_PER_ENTRY: u64 = 1_500;
/// The vertices in all bags of a sweep, beyond the part's size, above which its bags are joined.
pub(super) const SLAB_ENTRIES: usize = 800_000;
/// How many of a layout's largest bags are priced, to tell if it is worth covering.
pub(super) const PRICED_BAGS: usize = 5;
/// A kind whose widest bag was this many times the best width is not tried again early.
pub(super) const HOPELESS_LAYOUT: f64 = 1.4;
/// A layout is given up at a bag of this many times the size of the best one's largest.
pub(super) const HOPELESS_BAG: usize = 2;
/// One greedy elimination gets at most the steps of all early attempts, divided by this.
pub(super) const LEAST_ELIMINATIONS: u64 = 3;
/// By how much a vertex's score may be off in a greedy elimination.
pub(super) const ELIMINATION_NOISE: f32 = 0.2;
/// Rounds of smoothing for each edge between a sweep's ends, and the most steps for all of them.
pub(super) const SMOOTHING_ROUNDS: usize = 2;
pub(super) const SMOOTHING_STEPS: usize = 300_000_000;
/// Nested dissection leaves a piece to greedy elimination once it has few vertices, or is one of
/// about so many.
pub(super) const SMALLEST_DISSECTED: usize = 60;
pub(super) const DISSECTED_PIECES: usize = 40;
/// The cuts that are tried for a piece: this effort over its size, and at most so many.
pub(super) const CUT_EFFORT: usize = 40_000;
pub(super) const CUTS_TRIED: usize = 2;
/// A dissection ends at a cut that costs this part of the best width.
pub(super) const DEAREST_CUT: f64 = 0.9;
/// The least part of the edges on either side of a cut.
pub(super) const LESSER_SIDE: Range<f64> = 0.25..0.45;
/// The edges at the coarsest level of a bisection, and the splits that are tried there.
pub(super) const COARSEST: usize = 50;
pub(super) const COARSEST_TRIES: usize = 6;
/// Moves without a gain after which a pass of a bisection ends.
pub(super) const BISECTION_PATIENCE: usize = 150;

// Annealing, where costs and temperatures count edges of a cover

/// The steps of the first cycle for each vertex in a bag, and the factor to those of the next.
pub(super) const FIRST_CYCLE_PER_ENTRY: u64 = 2_000;
pub(super) const CYCLE_GROWTH: f64 = 1.6;
/// How far above the final temperature the cycles start, in turn.
pub(super) const MILD_TEMPERATURE: f64 = 0.3;
pub(super) const HOT_TEMPERATURE: f64 = 0.8;
pub(super) const FINAL_TEMPERATURE: f64 = 0.05;
pub(super) const BAG_SIZE_COST: f64 = 0.05;
/// Two costs within about this count nearly alike.
pub(super) const SOFTNESS: f64 = 0.5;
/// No node gets wider than the record and the record over this.
pub(super) const CEILING_DIVISOR: usize = 10;
/// A node that is narrower than the widest by this part is chosen e times less often.
pub(super) const TARGET_REACH: f64 = 0.2;
/// The moves that may save a rotation whose cover has just one edge too many.
pub(super) const RESCUE_MOVES: usize = 20;

// Flows

pub(super) const FIRST_FLOW_REGION: usize = 4_000;
/// Each attempt has this many more terminals for each unit of the bound, within the limits below.
pub(super) const TERMINALS_PER_UNIT: f64 = 5.0;
pub(super) const FEWEST_TERMINALS: usize = 80;
pub(super) const MOST_TERMINALS: usize = 600;
/// The part of the terminals that moves after a round, each to the best of so many places.
pub(super) const MOVED_TERMINALS: f64 = 0.1;
pub(super) const PLACES_TRIED: usize = 4;
/// How fast lengths grow with the load, while terminals move and once they stay.
pub(super) const FLOW_STEEPNESS: f32 = 1.5;
pub(super) const SETTLING_STEEPNESS: f32 = 2.5;
/// The bits after the first by which the search for paths tells distances apart.
pub(super) const DISTANCE_BITS: u32 = 6;
/// A round gains if it raises the bound by this factor. An attempt waits so many rounds for that.
pub(super) const FLOW_GAIN: f64 = 1.01;
pub(super) const FLOW_PATIENCE: usize = 5;
/// Flows count as stalled after so many steps without a gain, or at this part of the lower bound.
pub(super) const FLOW_STEPS: u64 = 150_000_000;
pub(super) const FLOW_BEHIND: f64 = 0.75;

// Plans

/// Hypergraphs with more edges start from the portfolio's decomposition.
pub(super) const LARGEST_QUERY: usize = 40;
/// The steps that go into a low total, once the cost of a single plan is settled.
pub(super) const TOTAL_STEPS: u64 = 30_000_000;
