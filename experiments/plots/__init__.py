"""One function for each picture. Each draws on the given axes, or on new ones, and returns them."""

from experiments.plots.comparisons import (
    plot_convergence_curves,
    plot_gaps,
    plot_gaps_by_size,
    plot_hit_rates,
    plot_performance_profiles,
    plot_time_to_optimum,
)
from experiments.plots.gantt import plot_gantt
from experiments.plots.schedules import plot_convergence, plot_front, plot_rates, plot_timeline, plot_v_shapes

__all__ = [
    "plot_convergence",
    "plot_convergence_curves",
    "plot_front",
    "plot_gantt",
    "plot_gaps",
    "plot_gaps_by_size",
    "plot_hit_rates",
    "plot_performance_profiles",
    "plot_rates",
    "plot_time_to_optimum",
    "plot_timeline",
    "plot_v_shapes",
]
