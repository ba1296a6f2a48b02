import pickle
from decimal import Decimal
from fractions import Fraction
from xml.etree import ElementTree

import pytest

import pitpn
from support import ENDLESS, PRODUCER, ctrl_c_when, has_worked, searches

JOBS = """
const jobs = 2, cost = 1
param b: time
place todo = jobs
transition work: todo -> none in [0, cost]
query done: minimize b: AF[0, b] todo == 0
query late: maximize b: AF[0, b] todo == 0
"""


def test_an_answer_has_exact_regions_and_its_trace():
    result = pitpn.check(PRODUCER, queries="safe")
    safe = result["safe"]
    assert (list(result), safe.verdict, safe.expect) == (["safe"], "depends", "met")
    assert (safe.holds.text, safe.fails.text, bool(safe.unknown)) == ("a < 4", "a >= 4", False)
    assert (safe.trace.kind, safe.trace.valuation) == ("counterexample", {"a": 4})
    last = safe.trace.steps[-1]
    assert (last.time, last.fire, last.marking["buffer"]) == (Fraction(8), "deposit", 2)
    assert str(result).startswith("✓ safe: holds if a < 4 · fails if a >= 4")
    assert pickle.loads(pickle.dumps(result)) == result


def test_membership_is_exact_and_within_the_domain():
    model = """param a: time in [0, 9]\nparam `n n`: int\nplace p = 1
        transition t: p -> none in [a, a]\nquery q: EF[0, 3/10 + `n n`] p == 0"""
    answer = pitpn.check(text=model)["q"]
    for a in [0, 0.3, "3/10", Decimal("0.3"), Fraction(3, 10)]:
        assert {"a": a, "n n": 0} in answer.holds
    assert {"a": Fraction(3, 10) + Fraction(1, 10**40), "n n": 0} in answer.fails
    for outside in [{"a": -1, "n n": 0}, {"a": 10, "n n": 20}, {"a": 0, "n n": 0.5}]:
        assert not any(outside in it for it in [answer.domain, answer.holds, answer.fails])
    with pytest.raises(ValueError, match="give a value for each of"):
        answer.holds.__contains__({"a": 1})


def test_constants_questions_and_optima():
    result = pitpn.check(text=JOBS, constants={"jobs": 3, "cost": 1e-7})
    assert result["done"].optimum == pitpn.Optimum(Fraction(3, 10**7), attained=True)
    assert result["late"].optimum.value is None
    asked = pitpn.check(PRODUCER, ask="EF buffer > 1", where=["a > 1", "-a > -9"], jobs=1)["ask"]
    assert (asked.domain.text, asked.holds.text) == ("1 < a < 9", "a >= 4")


def test_a_table_or_a_unit_may_be_a_constant():
    model = """unit ms\nconst cost = [1], extra = 0, fast = false\nparam b: time\nplace p = 1
        transition t: p -> none in [0, if fast then cost[len(cost)] + extra else 9]
        query q: minimize b: AF[0, b] p == 0"""
    constants = {"cost": (1, Fraction(7, 2)), "extra": "250us", "fast": True}
    assert pitpn.check(text=model, constants=constants)["q"].optimum.value == Fraction(15, 4)


def test_a_mistake_in_an_import_has_its_own_place(tmp_path):
    (tmp_path / "part.pitpn").write_text("\nconst n = gone")
    (tmp_path / "model.pitpn").write_text('import "part.pitpn"\nplace p = n')
    with pytest.raises(pitpn.ModelError, match=r"part\.pitpn:2:11: error"):
        pitpn.check(tmp_path / "model.pitpn")


def test_variables_faults_and_bounds():
    model = """param b: time\nvar n: int in [0, 2]\nvar odd: bool
        transition count: none -> none in [1, 1] do { n += 1; odd = not odd }
        query once: EF n == 1\nquery capped: AG[0, b] n <= 2
        query first: inf(time when n == 2)\nquery most: sup(n)"""
    result = pitpn.check(text=model)
    assert result["once"].trace.steps[0].variables == {"n": 1, "odd": True}
    fault = result["capped"].obstacles[0]
    assert (fault.code, fault.trace.failing, len(fault.trace.steps)) == ("model-fault", "count", 2)
    assert result["most"].bounds.reached == pitpn.Optimum(2, attained=True)
    assert "n += 1" in str(result)
    assert pitpn.resume(result)["capped"].obstacles[0] == fault


def test_a_limit_leaves_a_part_unknown_and_the_result_can_be_resumed(tmp_path):
    cut = pitpn.check(text=ENDLESS, engine="classes", max_classes=50)
    calm = cut["calm"]
    assert (calm.unknown.text, calm.obstacles[0].code) == ("a < 4", "max-classes")
    cut.save(tmp_path / "cut.json")
    calm = pitpn.resume(pitpn.merge(tmp_path / "cut.json"))["calm"]
    assert (calm.holds.text, calm.fails.text, calm.obstacles) == ("a < 4", "a >= 4", [])


def test_all_mistakes_are_one_exception(tmp_path):
    file = tmp_path / "-é.pitpn"
    file.write_text("place p\nquery q: EF gone > 0\nquery r: EF p > lost\n")
    for function in [pitpn.check, lambda file: pitpn.sweep(file, over={})]:
        with pytest.raises(pitpn.ModelError, match=r"é\.pitpn:2:13: error: .*`gone`") as raised:
            function(file)
        mistakes = pickle.loads(pickle.dumps(raised.value)).diagnostics
        assert [(it.line, it.column, it.end_column) for it in mistakes] == [
            (2, 13, 17),
            (3, 17, 21),
        ]


@pytest.mark.parametrize(
    ("arguments", "kind", "words"),
    [
        ({"file": "absent.pitpn"}, pitpn.ModelError, "cannot read absent.pitpn"),
        ({"file": PRODUCER, "constants": {"z": 1}}, pitpn.ModelError, "--set"),
        ({"file": PRODUCER, "queries": "absent"}, pitpn.Error, "no query named `absent`"),
        ({"file": PRODUCER, "max_memory": "lots"}, pitpn.Error, "write a size"),
        ({"file": PRODUCER, "time_out": 1}, TypeError, "time_out"),
        ({"file": PRODUCER, "text": ""}, TypeError, "either a file or a text"),
        ({}, TypeError, "either a file or a text"),
    ],
)
def test_bad_arguments_are_named(arguments, kind, words):
    with pytest.raises(kind, match=words):
        pitpn.check(**arguments)


def test_warnings_are_kept():
    result = pitpn.check(text="place idle")
    assert ([it.code for it in result.warnings], len(result)) == (["unused-place"], 0)
    assert result._repr_svg_() is None


def test_a_sweep_has_a_row_for_each_combination_and_query():
    rows = pitpn.sweep(text=JOBS, over={"jobs": range(1, 3)}, constants={"cost": "3/2"})
    assert [(row["jobs"], row["query"], row["holds"], row["optimum"]) for row in rows] == [
        (1, "done", "b >= 3/2", Fraction(3, 2)),
        (1, "late", "b >= 3/2", "inf"),
        (2, "done", "b >= 3", 3),
        (2, "late", "b >= 3", "inf"),
    ]
    with pytest.raises(ValueError, match="another column"):
        pitpn.sweep(text="const seconds = 1\nquery q: EF time > seconds", over={"seconds": [1]})


def test_jupyter_gets_pictures():
    def words(svg):
        return " ".join(ElementTree.fromstring(svg).itertext())

    result = pitpn.check(text=JOBS)
    assert "minimum of b" in words(result._repr_svg_())
    assert "minimum of b" not in words(result.plot("late")._repr_svg_())
    assert "readyProducer" in words(pitpn.draw(PRODUCER)._repr_svg_())
    with pytest.raises(pitpn.ModelError, match="1:17"):
        pitpn.draw(text="transition t: p q")


def test_ctrl_c_leaves_no_process():
    running = []

    def is_time():
        running[:] = searches()
        return any(map(has_worked, running))

    with ctrl_c_when(is_time), pytest.raises(KeyboardInterrupt):
        pitpn.check(text=ENDLESS, engine="classes", jobs=1)
    assert [process.is_running() for process in running] == [False]
