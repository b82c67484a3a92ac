import gc
import subprocess
import sys
import time
from pathlib import Path

import pytest

import ilo


def approve(amount: int, note: str = "") -> bool: ...


def double(n: int) -> int:
    return 2 * n


FUNCTIONS = {"approve": approve, "double": double}


def test_a_run_stops_at_each_call_and_takes_its_answer():
    step = ilo.start("filter{approve _}xs", inputs={"xs": [5, 2**70]}, functions=FUNCTIONS)
    assert (step.kind, step.name) == ("function", "approve")
    assert step.arguments == {"amount": 5, "note": ""}
    assert step.resume(False).resume(True) == ilo.Done([2**70])
    for stale in [step.proceed, step.to_bytes]:
        with pytest.raises(RuntimeError, match="gone on"):
            stale()


def test_a_call_can_fail_or_be_made():
    step = ilo.start('[double 1??"no",double 2]', functions=FUNCTIONS)
    assert step.fail("busy").proceed() == ilo.Done(["no", 4])
    with pytest.raises(ilo.Stopped, match="busy"):
        ilo.start("double 1", functions=FUNCTIONS).fail("busy")


def test_effects_pause_too_and_keep_to_the_grants(tmp_path):
    path = tmp_path / "a.txt"
    source, inputs = 'x=rnd 1 9+now;write p "hi";sleep 3600000;read p', {"p": path}
    step = ilo.start(source, inputs=inputs, grants=ilo.Grants(read=tmp_path, write=tmp_path))
    assert (step.kind, step.name, path.exists()) == ("write", str(path), False)
    saved = step.to_bytes()
    with pytest.raises(TypeError, match="proceed"):
        step.resume("done")
    step = step.proceed()
    assert (step.kind, step.name) == ("sleep", "3600")
    assert step.resume().proceed() == ilo.Done("hi")
    with pytest.raises(ilo.Stopped, match="ILO-R022"):
        ilo.restore(saved).proceed()


@pytest.mark.parametrize(
    "source",
    [
        "t=0;r=rnd 1 1000000;@i 0..150{print i;t+=double(i+r)-2*r};t",
        "f={n>n<1{0}{double n+f(n-1)}};f 70",
        "sum map{_??0}par-map{double _}(0..50)",
        "c=chan 1;a=async{@i 0..60{send c double i}};t=0;@i 0..60{t=t*3+recv c};await a;t",
    ],
)
def test_a_run_may_move_at_every_call(source):
    printed, expected_output = [], []
    expected = ilo.run(source, functions=FUNCTIONS, output=expected_output.append)
    step = ilo.start(source, functions=FUNCTIONS, output=printed.append)
    while isinstance(step, ilo.Paused):
        moved = ilo.restore(step.to_bytes(), functions=FUNCTIONS, output=printed.append)
        assert moved.arguments == step.arguments
        step = moved.proceed()
    assert (step.value, "".join(printed)) == (expected, "".join(expected_output))


def test_the_bytes_do_not_grow_with_the_history():
    step, sizes = ilo.start("t=0;@i 0..1000{t+=double i};t", functions=FUNCTIONS), []
    while isinstance(step, ilo.Paused):
        sizes.append(len(step.to_bytes()))
        step = step.proceed()
    assert max(sizes[500:]) < 1.2 * max(sizes[:200])


def test_a_run_goes_on_in_another_process():
    saved = ilo.start("k=2;k*double 20", functions={"double": double}).to_bytes()
    code = (
        "import ilo,sys;saved=sys.stdin.buffer.read();"
        "print(ilo.restore(saved,functions={'double':lambda n:2*n+2}).proceed().value)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], input=saved).strip() == b"84"


def test_stored_bytes_go_on():
    saved = (Path(__file__).parents[2] / "tests/fixtures/paused-1.bin").read_bytes()
    step = ilo.restore(saved, functions=FUNCTIONS)
    assert step.arguments == {"n": 100}
    while isinstance(step, ilo.Paused):
        step = step.proceed()
    assert step.value == 2**70 + 2 * sum(range(120))


def test_damaged_bytes_and_missing_functions_are_refused():
    saved = ilo.start("double 1", functions=FUNCTIONS).to_bytes()
    flipped = [saved[:at] + bytes([saved[at] ^ 1]) + saved[at + 1 :] for at in range(len(saved))]
    for damaged in flipped + [saved[:at] for at in range(len(saved))]:
        with pytest.raises(ilo.Invalid, match="ILO-R028"):
            ilo.restore(damaged, functions=FUNCTIONS)
    with pytest.raises(ilo.Invalid, match=r"needs the function `double\(n\)`"):
        ilo.restore(saved, functions={"approve": approve})


def test_a_pause_does_not_count_as_time_but_a_loop_on_the_clock_does():
    limits = ilo.Limits(seconds=1)
    step = ilo.start("double 1", functions=FUNCTIONS, limits=limits)
    time.sleep(1.1)
    assert step.proceed() == ilo.Done(2)
    with pytest.raises(ilo.Stopped, match="ILO-R016"):
        ilo.start("wh now>0{1}", limits=limits)


@pytest.mark.skipif(sys.platform != "linux", reason="it counts threads in /proc")
def test_a_run_that_is_dropped_leaves_no_thread():
    def threads():
        return len(list(Path("/proc/self/task").iterdir()))

    before = threads()
    steps = [ilo.start("double 1", functions=FUNCTIONS) for _ in range(40)]
    assert threads() > before + 10
    del steps
    gc.collect()
    deadline = time.monotonic() + 20
    while threads() > before:
        assert time.monotonic() < deadline
        time.sleep(0.01)
