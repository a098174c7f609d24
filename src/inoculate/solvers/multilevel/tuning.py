"""The tuning values of the multilevel steps. Numba reads `TUNING` as a compile-time constant."""

from typing import NamedTuple


class LevelTuning(NamedTuple):
    """Work is counted in cells and pins visited. A penalty is what a typical net costs, in harm."""

    # Coarsening.
    large_graph: int = 20_000  # With more cells, a V-cycle's growth rises as their square root.
    most_haste: float = 2.7  # The largest factor by which it rises.
    fewest_cells: int = 4  # Coarsening ends at this many cells.
    least_merging: float = 0.1  # Coarsening ends when a level would merge a smaller share.
    pins_sampled: int = 6  # The pins of a large net that a cell looks at for a cluster to join.
    dearest: float = 1e4  # The most that a net counts for in clustering, in typical nets.

    # Annealing a level. A heat is a temperature, as a share of the penalty.
    heat: tuple[float, float] = (0.15, 0.45)  # The first heat, on a level with no merged nets.
    cold: float = 0.08  # The last heat.
    slack: float = 0.15  # The price doubles when the use passes the limit by this share of it.
    least_slack: int = 10  # The least slack, in typical nets.
    drift: float = 2.0  # The most that the penalty's logarithm moves on one level.
    elasticity: float = 1.5  # A guess at the fall in harm, in percent, for 1% more of the limit.
    least_elasticity: tuple[float, float] = (0.6, 1.6)  # A V-cycle supposes at least this.
    most_sweeps: int = 500  # The most sweeps over one level.
    sweep_work: int = 3000  # Added to each sweep's work, so that a tiny level gets few.
    batch: int = 1_000_000  # The work between looks at the clock.
    sleep_gap: float = 5.0  # A cell sleeps if every move costs this many temperatures.
    waking_sweeps: int = 16  # All cells wake after this many sweeps.
    small_net: int = 8  # A net of more pins neither wakes its cells nor suggests labels.

    # Agglomeration.
    coarse_cells: int = 5000  # It starts from a level that has this many cells.
    coarse_share: float = 0.05  # On a small graph, this share of the cells is enough.
    least_excess: float = 1.5  # The starting level's cut must be too dear by this factor.
    cells_a_part: int = 4  # Under a cap, a part must have room for this many of the largest cell.
    most_pins: int = 1_500_000  # It would take too long on a level of more pins.
    fee_rise: float = 2.0  # The factor in the fees at each step.
    least_saving: float = 0.005  # Near a cap, a step that saves less of the cut is the last.
    limit_fall: float = 0.8  # The factor in the cut's use that each step aims at.
    most_steps: int = 24  # The most steps, each of which is one V-cycle.
    settling_steps: int = 3  # Further steps, once the terms are met.
    step_work: float = 0.5  # A step's work, as a share of that of a V-cycle on the whole graph.
    overspending: float = 1.15  # It aims at this much of the limit, since refining saves the rest.


TUNING = LevelTuning()
