import dataclasses
import enum
import functools
import threading
from typing import Literal, TypedDict

import pytest

import ilo


class Customer(TypedDict):
    id: int
    email: str


class Size(enum.Enum):
    SMALL = "small"
    LARGE = "large"


@dataclasses.dataclass
class Order:
    sku: str
    size: Size
    count: int = 1


@pytest.fixture
def shop():
    calls = []

    def customer(id: int) -> Customer:
        calls.append(id)
        return {"id": id, "email": "a@example.org"}

    def mail(to: str, tone: Literal["warm", "cold"] = "warm", *, max_tries: int = 3) -> None:
        calls.append((to, tone, max_tries))

    def place(orders: list[Order], stock: dict[int, float]) -> bool:
        calls.append((orders, stock))
        return True

    return {"customer": customer, "mail": mail, "place": place}, calls


def test_annotations_make_a_header(shop):
    functions, _ = shop
    assert ilo.header("customer", functions["customer"]) == "customer id:n>{id:n,email:t}"
    assert ilo.header("mail", functions["mail"]).startswith('mail to:t [tone:"warm"|"cold"]')


@pytest.mark.parametrize(
    "misuse",
    [
        'customer "7"',
        "customer 1.5",
        "customer(1,2)",
        "mail (customer 1).emial",
        "mail (customer 1).id",
        'mail "a" tone:"hot"',
        'place [{sku:"a",size:"huge"}] {}',
    ],
)
def test_a_misuse_is_refused_before_anything_runs(shop, misuse):
    functions, calls = shop
    with pytest.raises(ilo.Invalid):
        ilo.run(f"customer 1;{misuse}", functions=functions)
    assert calls == []


def test_without_strict_a_likely_mistake_is_a_warning(shop):
    functions, _ = shop
    with pytest.warns(ilo.IloWarning, match="emial"), pytest.raises(ilo.Stopped):
        ilo.run("(customer 1).emial", functions=functions, strict=False)


def test_arguments_arrive_as_their_annotated_types(shop):
    functions, calls = shop
    source = 'mail "a";mail "b" max_tries:5;m={};m[7]=2;place [{sku:"x",size:"large"}] m'
    assert ilo.run(source, functions=functions)
    assert calls == [("a", "warm", 3), ("b", "warm", 5), ([Order("x", Size.LARGE)], {7: 2.0})]


def test_a_misuse_that_only_the_data_shows_does_not_reach_the_function(shop):
    functions, calls = shop
    with pytest.raises(ilo.Stopped, match="`id` should be a whole number, but is 1.5"):
        ilo.run("customer x", inputs={"x": 1.5}, functions=functions)
    assert calls == []


def test_a_result_must_fit_its_annotation():
    def wrong() -> int:
        return "7"

    with pytest.raises(ilo.Stopped, match="should be a number"):
        ilo.run("wrong()", functions={"wrong": wrong})


def test_an_exception_can_be_handled_or_is_the_cause():
    functions = {"find_user": lambda name: {}[name]}
    assert ilo.run('find_user "x"??"nobody"', functions=functions) == "nobody"
    with pytest.raises(ilo.Stopped, match="KeyError") as caught:
        ilo.run('find_user "x"', functions=functions)
    assert isinstance(caught.value.__cause__, KeyError)


def test_functions_run_on_the_callers_thread_and_may_run_ilo():
    functions = {
        "thread": lambda: threading.get_ident(),
        "inner": lambda n: ilo.run("n+1", inputs={"n": n}),
    }
    ids = ilo.run("[thread(),inner 1]", functions=functions)
    assert ids == [threading.get_ident(), 2]


def test_any_callable_will_do():
    class Scale:
        def __call__(self, x: float) -> float:
            return 3 * x

        def half(self, x: float) -> float:
            return x / 2

    functions = {"a": Scale(), "b": Scale().half, "c": functools.partial(pow, 2)}
    assert ilo.run("[a 1,b 1,c 3]", functions=functions) == [3, 0.5, 8]
    with pytest.raises(ilo.Invalid):
        ilo.run('a "x"', functions=functions)
    with pytest.raises(TypeError, match="name its parameters"):
        ilo.run("1", functions={"f": lambda *args: 0})
    with pytest.raises(ilo.Invalid, match="builtin"):
        ilo.run("1", functions={"len": lambda x: 0})


def test_closures_of_one_def_keep_their_own_state():
    for k in range(3):
        assert ilo.run("f 1", functions={"f": (lambda k: lambda x: x + k)(k)}) == 1 + k


def test_a_postponed_annotation_means_what_it_does_in_its_own_module():
    for kind, literal in [(int, "1"), (str, '"a"')]:
        module = {"Item": kind}
        exec("def f(x: 'Item'): return x", module)
        assert isinstance(ilo.run(f"f {literal}", functions={"f": module["f"]}), kind)
