import asyncio
import dataclasses
import math
import os
import signal
import threading
import time

import pytest

import ilo


def test_inputs_are_variables_and_whole_numbers_are_exact():
    value = ilo.run("twice(n)+1", inputs={"n": 2**60}, functions={"twice": lambda x: 2 * x})
    assert value == 2**61 + 1


@pytest.mark.parametrize(
    "value",
    [
        None,
        True,
        -(2**63) - 1,
        10**400,
        0.1,
        1e300,
        math.inf,
        "é\0😀",
        [[], [1, "a"]],
        {"z": 1, "a": {"": None}},
        {2: "b", 1: "a"},
        {(1, "a"): 2},
    ],
)
def test_a_value_comes_back_as_it_went_in(value):
    assert repr(ilo.run("x", inputs={"x": value})) == repr(value)
    assert repr(ilo.run("f()", functions={"f": lambda: value})) == repr(value)


def test_a_long_whole_number_crosses_whatever_python_will_print():
    assert ilo.run("x+1", inputs={"x": 10**9000}) == 10**9000 + 1
    with pytest.raises(ValueError, match="at most 100000 digits"):
        ilo.run("x", inputs={"x": 1 << 400_000})


def test_common_classes_become_plain_data():
    @dataclasses.dataclass
    class Point:
        x: int
        tags: tuple

    assert ilo.run("[p.x,p.tags,b]", inputs={"p": Point(1, ("a",)), "b": b"\1"}) == [1, ["a"], [1]]


def test_what_cannot_cross_is_refused():
    loop = []
    loop.append(loop)
    with pytest.raises(ValueError, match="hold itself"):
        ilo.run("x", inputs={"x": loop})
    with pytest.raises(TypeError, match="no value for a object"):
        ilo.run("x", inputs={"x": object()})
    with pytest.raises(ilo.Stopped, match="holds a function"):
        ilo.run("[{_+1}]")
    with pytest.raises(ValueError, match="key"):
        ilo.run("m={};m[1]=1;m[true]=2;m")


@pytest.mark.parametrize("name", ["x=1;y", "X", "", "a b", "nil"])
def test_the_name_of_an_input_is_only_a_name(name):
    with pytest.raises(ilo.Invalid, match="cannot name an input"):
        ilo.run("1", inputs={name: 1})


def test_inputs_do_not_show_in_args_or_move_an_error():
    assert ilo.run("[args,a_b]", inputs={"a_b": 1}) == [[], 1]
    with pytest.raises(ilo.Invalid) as caught:
        ilo.run("1\ntotl+1", inputs={"total": 1})
    error = caught.value
    assert (error.code, error.line, error.column) == ("ILO-T004", 2, 1)
    assert error.suggestion == "did you mean `total`?"
    assert "2 | totl+1" in str(error)


def test_inputs_are_the_arguments_of_a_declared_function():
    source = 'area w:n h:n>n;*w h\nhalf x:n>R n t;=x 0 ^"zero";~/x 2'
    assert ilo.run(source, inputs={"h": 2, "w": 3}) == 6
    assert ilo.run(source, entry="half", inputs={"x": 3}) == 1.5
    with pytest.raises(ilo.Failed) as caught:
        ilo.run(source, entry="half", inputs={"x": 0})
    assert caught.value.value == "zero"
    for inputs, complaint in [({"x": "3"}, "a number"), ({}, "needs"), ({"y": 1}, "no parameter")]:
        with pytest.raises(ilo.Invalid, match=complaint):
            ilo.run(source, entry="half", inputs=inputs)


def test_output_is_in_order_with_calls(capsys):
    ilo.run('print "a";say();print "c"', functions={"say": lambda: print("b")})
    assert capsys.readouterr().out == "a\nb\nc\n"
    kept = []
    with pytest.raises(ilo.Stopped):
        ilo.run('print 1;num "x"', output=kept.append)
    assert "".join(kept) == "1\n"


def test_nothing_is_granted_by_default(tmp_path):
    (tmp_path / "a.txt").write_text("hi")
    inputs = {"p": tmp_path / "a.txt"}
    for source in ["read p", 'write p "x"', 'env "HOME"', 'run "true" []']:
        with pytest.raises(ilo.Stopped, match="ILO-R022"):
            ilo.run(source, inputs=inputs)
    for grant in [tmp_path, str(tmp_path), [tmp_path], True]:
        assert ilo.run("read p", inputs=inputs, grants=ilo.Grants(read=grant)) == "hi"
    with pytest.raises(ilo.Stopped, match="ILO-R022"):
        ilo.run("read p", inputs=inputs, grants=ilo.Grants(read=str(tmp_path / "other")))


@pytest.mark.parametrize(
    ("source", "limits", "code"),
    [
        ("wh true{1}", ilo.Limits(seconds=0.2), "ILO-R016"),
        ("sleep 60000", ilo.Limits(seconds=0.2), "ILO-R016"),
        ('xs=[];wh true{xs+="a"*999}', ilo.Limits(memory_bytes=8 << 20), "ILO-R019"),
        ("x=[];@i 0..60{x=[x,x]};x", ilo.Limits(memory_bytes=8 << 20), "ILO-R019"),
        ('wh true{print "a"}', ilo.Limits(output_bytes=100), "ILO-R017"),
        ("x=[];@i 0..9999{x=[x]};x", ilo.Limits(), "ILO-R009"),
        ("f={n>1+f(n+1)};f 0", ilo.Limits(), "ILO-R018"),
        ("exit 3", ilo.Limits(), "ILO-R029"),
    ],
)
def test_no_program_ends_the_interpreter(source, limits, code):
    with pytest.raises(ilo.Stopped) as caught:
        ilo.run(source, limits=limits, output=len)
    assert caught.value.code == code
    assert ilo.run("6*7") == 42


def test_what_crosses_is_not_charged_twice():
    functions = {"echo": lambda text: text}
    limits = ilo.Limits(memory_bytes=4 << 20)
    assert ilo.run('s="a"*99999;@i 0..100{s=echo s};len s', functions=functions, limits=limits)
    with pytest.raises(ilo.Stopped, match="ILO-R019"):
        ilo.run('s="a"*99999;len map{echo s}(0..100)', functions=functions, limits=limits)


def test_other_threads_run_meanwhile(tmp_path):
    flag = tmp_path / "flag"
    threading.Timer(0.1, flag.touch).start()
    source = "wh !isfile p{1};true"
    assert ilo.run(source, inputs={"p": flag}, grants=ilo.Grants(read=tmp_path))


def test_ctrl_c_stops_a_run_and_its_effects(tmp_path):
    count = tmp_path / "count"
    interrupt = threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        ilo.run(
            'n=0;write p "0";began();wh true{n+=1;write p str n}',
            inputs={"p": count},
            functions={"began": interrupt.start},
            grants=ilo.Grants(write=tmp_path),
        )
    last = count.read_text()
    time.sleep(0.2)
    assert count.read_text() == last


def test_async_functions_are_awaited():
    async def double(x: int) -> int:
        await asyncio.sleep(0.01)
        return 2 * x

    functions = {"double": double, "one": lambda: 1}
    assert asyncio.run(ilo.run_async("double(one())+double 5", functions=functions)) == 12
    with pytest.raises(TypeError, match="run_async"):
        ilo.run("double 1", functions=functions)


def test_the_calls_of_tasks_overlap():
    async def main():
        arrived, all_here = [], asyncio.Event()

        async def meet(n: int) -> int:
            arrived.append(n)
            if len(arrived) == 3:
                all_here.set()
            await all_here.wait()
            return n

        source = "ts=map{n>async{meet n}}[1,2,3];map{await _}ts"
        return await ilo.run_async(source, functions={"meet": meet})

    assert asyncio.run(main()) == [1, 2, 3]


def test_cancelling_stops_the_program_and_its_calls():
    async def main():
        began, cancelled = asyncio.Event(), asyncio.Event()

        async def hang():
            began.set()
            try:
                await asyncio.Event().wait()
            finally:
                cancelled.set()

        task = asyncio.create_task(ilo.run_async("hang()", functions={"hang": hang}))
        await began.wait()
        task.cancel()
        await asyncio.wait_for(cancelled.wait(), 30)
        assert task.cancelled()
        with pytest.raises(ilo.Stopped, match="ILO-R016"):
            await ilo.run_async("hang()", functions={"hang": hang}, limits=ilo.Limits(seconds=0.1))

    asyncio.run(main())


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_the_child_of_a_fork_can_run_programs():
    assert ilo.run("1") == 1
    time.sleep(0.1)
    if (child := os.fork()) == 0:
        try:
            os._exit(ilo.run("7", limits=ilo.Limits(seconds=20)))
        finally:
            os._exit(1)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 7
