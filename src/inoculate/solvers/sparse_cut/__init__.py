"""The paper's PartitionGraph on Leighton-Rao cuts, as a planner."""

from inoculate.solvers.sparse_cut.prefix import solve_sparse_cut

__all__ = ["solve_sparse_cut"]
