import pytest

from examples.python_neighborhood import AdjacentSwap
from experiments import generate
from heuristics import LateAcceptance, Metropolis, Threshold, descend, solve, tabu_run, walk
from heuristics.driver.plugins import HEURISTICS
from neighborhoods import Shift, State, TabuMemory, best_move
from tests import oracle
from vshape import InputError, Schedule, decimal_string
from vshape.exact import solve_exact

INSTANCES = [generate("u0.1", 30), generate("general", 30), generate("due", 30).with_objective("tardiness")]


@pytest.mark.parametrize("heuristic", HEURISTICS.built_in)
@pytest.mark.parametrize("instance", INSTANCES, ids=["unit", "general", "due"])
def test_the_chunks_do_not_change_the_search(heuristic, instance):
    def run(**options):
        result = solve(instance, heuristic, start="random", seed=3, iterations=400, **options)
        return (
            result.schedule.order,
            result.iterations,
            result.evaluations,
            result.history[-1].iteration,
        )

    seen = []
    assert run() == run(callbacks=[lambda search: seen.append(search.iterations)]) == run(stop=lambda _: None)
    assert seen == list(range(1, len(seen) + 1))


def test_progress_does_not_ask_python_at_every_iteration():
    calls = []
    result = solve(INSTANCES[1], "annealing", iterations=200_000, progress=calls.append)
    assert result.iterations == 200_000 and 0 < len(calls) < 2000


@pytest.mark.parametrize("limit", [1, 1000, 123_456])
def test_a_budget_in_evaluations_is_overrun_by_one_iteration_at_most(limit):
    def counts(**options):
        return solve(INSTANCES[0], evaluations=limit, **options).evaluations

    assert limit <= counts() == counts(callbacks=[lambda _: None]) < limit + 200


@pytest.mark.parametrize(
    "make",
    [
        lambda search: Threshold(0.01, 0.999),
        lambda search: LateAcceptance(search.state, 7),
        lambda search: Metropolis(search.rng, 0.01),
    ],
)
@pytest.mark.parametrize("instance", INSTANCES, ids=["unit", "general", "due"])
def test_a_rule_answers_alike_compiled_and_from_python(make, instance):
    def ends(wrap):
        def heuristic(search):
            walk(search, wrap(make(search)), 1500)
            orders.append(search.state.order.tolist())

        solve(instance, heuristic, start="random", iterations=10**6)

    orders = []
    ends(lambda rule: rule), ends(lambda rule: lambda move: rule(move))
    assert orders[0] == orders[1]


def test_late_acceptance_compares_exactly():
    instance = generate("repeated", 8)

    def heuristic(search):
        state, rule, totals = search.state, LateAcceptance(search.state, 5), [search.state.schedule.total] * 5

        def checked(move):
            now, then = oracle.total(instance, state.order), totals.pop(0)
            after = oracle.total(instance, state.preview(move))
            accepted = rule(move)
            assert accepted == (after <= max(now, then))
            totals.append(after if accepted else now)
            return accepted

        walk(search, checked, 1500)

    assert solve(instance, heuristic, start="given", iterations=10**6).iterations == 1500


@pytest.mark.parametrize("neighborhood", [Shift(), AdjacentSwap()], ids=repr)
def test_a_tabu_run_is_its_textbook_loop(neighborhood):
    compiled, plain = State(Schedule(INSTANCES[1])), State(Schedule(INSTANCES[1]))
    tabu_run(compiled, neighborhood=neighborhood, tenure=4, patience=99, steps=80)
    memory = TabuMemory(plain)
    for _ in range(80):
        move = best_move(plain, neighborhood, tabu=memory, exact_ties=False)
        memory.record(move, 4)
        plain.apply(move)
    assert compiled.schedule == plain.schedule and compiled.best == plain.best


def test_work_on_a_copy_or_in_what_is_returned_counts():
    instance, best = INSTANCES[1], solve_exact(INSTANCES[1]).schedule

    def on_a_copy(search):
        descend(search.state.copy())

    plain, copied = (solve(instance, each, start="given", iterations=10**6) for each in (descend, on_a_copy))
    assert (copied.schedule, copied.evaluations, copied.iterations) == (
        plain.schedule,
        plain.evaluations,
        plain.iterations,
    )
    for returned in (best, list(best.order), State(best)):
        result = solve(instance, lambda _, value=returned: value, start="given")
        assert result.schedule == best and len(result.history) == 2
    assert "was not used" in solve(instance, lambda _: 3.5).notices[0]


def test_an_order_that_is_no_v_is_folded_with_a_notice():
    def heuristic(search):
        search.state.jump_to(search.rng.permutation(search.state.size))
        descend(search)

    result = solve(INSTANCES[0], heuristic, iterations=999)
    assert result.evaluations > 0 and "not a V" in result.notices[0]


def test_orders_schedules_names_and_classes_are_all_taken():
    instance = generate("general", 3)
    state = State(solve(instance, start=[2, 0, 1], iterations=0).schedule)
    assert (
        state.order.tolist() == [2, 0, 1] and state.copy(Schedule(instance)).compare(Schedule(instance)) == 0
    )
    assert len({best_move(state, choice).delta for choice in ("shift", Shift, Shift())}) == 1
    with pytest.raises(InputError, match=r"pass a State, such as search.state"):
        best_move(state.schedule, "shift")


@pytest.mark.parametrize("seed", range(10))
def test_a_printed_optimum_works_as_a_target(seed):
    instance = generate("u1", 20, seed)
    printed = decimal_string(solve_exact(instance).objective)
    assert {
        solve(instance, target=copy, iterations=5000).stopped_by for copy in (printed, float(printed))
    } == {"target"}


def test_results_are_easy_to_look_at():
    result = solve(oracle.EXAMPLES / "repairs.csv", iterations=200)
    assert "total 867.3295505" in repr(result) and "total 867.3295505" in repr(result.schedule)
    assert (f"{result:.2f}", round(float(result), 2)) == ("867.33", 867.33)
    frame = result.schedule.to_frame()
    assert tuple(frame["job"]) == result.schedule.names
    assert (frame["weight"] * frame["completion_time"]).sum() == pytest.approx(float(result))
