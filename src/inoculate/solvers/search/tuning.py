"""The tuning values of the node search."""

from typing import NamedTuple


class NodeTuning(NamedTuple):
    """Work is counted in nodes and neighbours visited, and a pass is one graph's worth of it.

    A penalty is what a typical inoculation costs, in harm. A heat is a temperature, as a share
    of the penalty. A graph's size is the work of a pass.
    """

    # The whole search.
    unit_steps: float = 1 / 1.2  # The steps that a unit of work takes. See `common/allowance.py`.
    closing_scores: int = 25  # The time of this many scores is kept for finishing the plan.
    overtime: float = 1.5  # The most work that V-cycles add, as a share, while they gain much.
    long_run_passes: int = 10_000  # A longer run has fresh starts after a race.

    # Ending a stage early, where there is no time limit.
    slight_gain: float = 0.002  # It ends if the later half of its work gains less than this share.
    least_to_settle: float = 0.35  # The share of its work that it does in any case.
    rounds_to_settle: int = 3  # The rounds that it plays in any case.

    # Shrinking.
    least_penalty_to_shrink: int = 50  # At a lower penalty, inoculating one of two twins can pay.
    least_shrinkage: float = 0.03  # The share of nodes that a step of shrinking must save.
    most_twins: int = 8  # The most twins that become one node.

    # Polishing.
    careful_rounds: int = 8  # Rounds of topping up that take only one node from a component.
    most_swaps: int = 10  # The most swaps at the end of a search.
    swap_size: int = 8  # The nodes that one swap inoculates.
    largest_to_swap: float = 2e6  # A graph whose pass is more work gets no swaps.

    # The start that breaks every cycle, by belief propagation.
    decycle_share: float = 0.4  # The largest share of the work that it may take.
    fewest_sweeps: int = 20  # It is not tried with work for fewer sweeps.
    most_sweeps: int = 500  # It gets no more sweeps.
    first_sweeps: int = 8  # Sweeps before any node is chosen.
    enough_to_anneal: int = 20_000  # With this many passes, annealing does as well without it.
    within_reach: float = 0.8  # It needs this share of the nodes that the CoreHD heuristic takes.
    log_odds: float = 12.0  # The log odds against inoculating a typical node.
    rebuild_below: float = 0.7  # The graph is compacted when this share of its links is left.

    # Telling a clustered graph from a random one.
    least_size_for_levels: int = 5000  # On a smaller graph, V-cycles need a time limit.
    least_timed_size: int = 2000  # On a smaller graph, V-cycles are never used.
    least_to_renumber: int = 30_000  # Fewer nodes stay in the cache in any order.
    renumbering_passes: int = 300  # A shorter search does not repay renumbering the nodes.

    # V-cycles.
    v_cycle_passes: tuple[int, int] = (65, 130)  # The range of a V-cycle's length in a race.
    least_v_cycle_passes: int = 50  # The length of the shortest V-cycle.
    finest_level: int = 1  # The last level to relabel. Annealing nodes does better than level 0.
    easing: float = 0.5  # A V-cycle starts at this share of the penalty, to let parts divide.
    level_share: float = 0.016  # The share of a V-cycle's work for each coarse level.
    refining_share: float = 0.34  # The share of a V-cycle's work for annealing single nodes.
    refining_heat: tuple[float, float] = (0.12, 0.2)  # In the shortest and the longest V-cycle.
    most_rise: float = 1.7  # The largest factor by which refining raises the penalty.

    # The race.
    race_passes: int = 2500  # A search of no more passes is all race.
    race_share: float = 0.6  # The least share of a longer search that is race.
    enough_rounds: int = 25  # A race with work for more rounds makes its V-cycles longer.
    first_lap_length: int = 2  # The first job of a chain is as long as this many V-cycles.
    wide_race_passes: int = 6000  # A race of more passes keeps four chains, and not two.
    race_parts: int = 8  # Half the chains drop out after each of this many equal parts of a race.

    # The population.
    most_rounds: int = 40  # The most rounds.
    jobs_a_round: int = 6  # A round has work for this many fresh starts, or one for each task.
    fresh_phase: float = 0.18  # The share of the work that goes to fresh starts.
    least_fresh_passes: int = 60  # With fewer passes for each task, there are no fresh starts.
    most_families: int = 100  # The most families, before the population narrows.
    least_difference: float = 0.05  # The share of a plan's nodes in which families must differ.

    # Crossover.
    giant_share: float = 0.6  # A component with more than this share of the harm is a giant.
    least_core: int = 30  # A component of fewer nodes is valued exactly, and not at its margin.
    core_share: float = 0.5  # Components match if they share more than this of each one's nodes.
    knapsack_core: int = 24  # Items on each side of the greedy cut-off that are chosen exactly.
    knapsack_cells: int = 1000  # The exact knapsack divides its room into this many cells.

    # Jobs.
    fresh_starts: int = 60  # A fresh start is as long as the work over this.
    least_fresh_work: float = 3.5e6  # Under a time limit, a shorter one is up to doubled.
    least_passes: int = 20  # The length of the shortest annealing.
    most_passes: int = 1500  # The length of the longest fresh start.
    operator_length: float = 0.25  # An operator's usual length, as a share of a fresh start's.
    overhead_passes: int = 12  # The passes charged for setting a job up and merging its plan.
    overhead_work: int = 60_000  # The work charged for the Python around each job.
    champion_share: float = 0.25  # The share of operators that are applied to the champion.
    even_share: float = 0.3  # The share of the bandit's draws that ignore the operators' gains.
    memory: float = 0.7  # The share of an operator's record that outlasts a round.

    # Annealing the separator around a giant.
    slight_rest: float = 0.08  # It is used if the rest, joined, has this share of the giant's harm.
    separator_share: float = 0.8  # The share of fresh starts that then use it.
    least_separator_passes: int = 80  # Shorter jobs do not use it.
    least_separator_nodes: int = 300  # Among fewer, it would not repay its compilation.
    fresh_separator_heat: float = 0.24  # Its first heat, when it starts from scattered nodes.
    last_separator_heat: float = 0.05  # Its last heat.
    separator_spring: tuple[float, float] = (0.015, 0.08)  # The range of its spring's strength.
    settling_share: float = 0.06  # The share of its work that is left to the full annealer.
    settling_heat: float = 0.06  # The heat at which the full annealer then starts.


class AnnealTuning(NamedTuple):
    """What the annealers' kernels read. Numba compiles it in, so a change compiles them again."""

    batch: int = 2_000_000  # The most work between looks at the clock.
    least_batch: int = 300_000  # Between shorter batches, threads would wait for the GIL.
    window: int = 5000  # Proposals are drawn from this many nodes at a time, to stay in the cache.
    window_visits: int = 2  # The proposals for each node before the window has slid past it.
    steps: int = 400  # Changes of temperature and price in one annealing.
    slow_share: float = 0.85  # The share of the cooling that is spent between hot and mild.
    drift: float = 30.0  # The most that the penalty's logarithm moves in one annealing.
    rebuild_passes: int = 10  # Passes between rebuilds of the labels.
    high_degree: int = 300  # Nodes of higher degree are offered a return less often.
    cheap_merge: float = 0.2  # A merge of fewer penalties is not weighed against a cut.
    split_reach: float = 2.5  # A piece that would save more penalties is left for a rebuild.
    split_nodes: int = 100  # A piece of more nodes is left for a rebuild.
    large_graph: float = 2e6  # With more neighbours in all, reverse greedy takes larger steps.

    # Annealing a separator.
    rest_joined: float = 0.5  # The share of the rest that a node there is supposed to reach.
    passes_a_heat: int = 20  # Passes at each heat, if the job is long enough.
    separator_drift: float = 0.2  # The most that the penalty's logarithm moves at each heat.


TUNING, ANNEALING = NodeTuning(), AnnealTuning()
