"""A neighbourhood that computes its own deltas in Python."""

from neighborhoods import Neighborhood, check_neighborhood


class AdjacentSwap(Neighborhood):
    """Exchange two neighbours."""

    def price(self, state, rows):
        rate, base, weight = state.instance.rates, state.instance.base_times, state.instance.weights
        order, times, sensitivity = state.order.tolist(), [state.instance.start_time], 0
        for job in order:
            times.append(times[-1] + base[job] + rate[job] * times[-1])
        for row in reversed(range(rows.start, state.size - 1)):
            i, j, t = order[row], order[row + 1], times[row]
            if row in rows:
                delta = sensitivity * (rate[i] * base[j] - rate[j] * base[i])
                delta += weight[i] * (1 + rate[i]) * (base[j] + rate[j] * t)
                state.offer(row, row + 1, delta - weight[j] * (1 + rate[j]) * (base[i] + rate[i] * t))
            sensitivity = (1 + rate[j]) * (weight[j] + sensitivity)

    def apply(self, order, first, last, detail):
        order[first], order[last] = order[last], order[first]

    def moves_per_row(self, size):
        return 1


if __name__ == "__main__":
    print(check_neighborhood(AdjacentSwap()), "moves checked")
