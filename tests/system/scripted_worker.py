#!/usr/bin/python3 -IS
"""Stands in for abut-worker, doing what the words of the job's label `script` say.

It appends its process id and orders to `orders` in the job's folder, so a test can count attempts.
"""

import json
import mmap
import os
import signal
import sys
import time

STEP_BYTES = 20000


def write(path, text):
    with open(path + ".1-1.tmp", "w") as draft:
        draft.write(text)
    os.rename(path + ".1-1.tmp", path)


def emit(**event):
    print(json.dumps(event), flush=True)


def read_orders():
    if sys.argv[1:] == ["--standby"]:
        line = sys.stdin.readline()
        return json.loads(line) if line else sys.exit(0)
    flags = sys.argv[1:-1]
    pairs = zip(flags[::2], flags[1::2], strict=True)
    return {"folder": sys.argv[-1], **{flag[2:]: float(value) for flag, value in pairs}}


def take_step(steps):
    emit(event="phase", step=len(steps), phase="mesh", fraction=0.1)
    os.makedirs(f"steps/{len(steps)}")  # fails if an earlier attempt's steps are still there
    write(f"steps/{len(steps)}/step.bin", "s" * STEP_BYTES)
    entry = {"elements": 8, "dofs": 18, "error": 0.25, "iterations": 1, "seconds": {"total": 0.5}}
    emit(event="step", step=len(steps), **entry)
    steps.append(entry)


def await_release(steps):
    emit(event="phase", step=len(steps), phase="solve", fraction=0.5)
    deadline = time.monotonic() + 120
    while not os.path.exists("go") and time.monotonic() < deadline:
        time.sleep(0.01)


def main():
    orders = read_orders()
    os.chdir(orders["folder"])
    first = not os.path.exists("orders")
    with open("orders", "a") as record:
        record.write(json.dumps({"pid": os.getpid(), **orders}) + "\n")
    with open("job.json") as file:
        job = json.load(file)
    steps, kept, flags = [], [], []
    for word in job.get("labels", {}).get("script", "step").split():
        verb, _, value = word.partition(":")
        if verb == "step":
            take_step(steps)
        elif verb == "await":
            await_release(steps)
        elif verb == "flag":
            flags.append({"code": "scripted", "severity": value, "message": "As asked."})
        elif verb == "sleep":
            time.sleep(float(value))
        elif verb == "crash" or (verb == "crash-once" and first):
            open("result.json.1-1.tmp", "w").close()
            os.kill(os.getpid(), signal.SIGKILL)
        elif verb == "quit":
            sys.exit(int(value))
        elif verb == "fail":
            write("result.json", json.dumps({"error": {"code": value, "message": "as\nasked"}}))
            sys.exit(1)
        elif verb == "use":
            kept.append(b"m" * (int(value) << 20))
        elif verb == "map":
            kept.append(mmap.mmap(-1, int(value) << 20, flags=mmap.MAP_PRIVATE))
        elif verb == "babble":
            print("not JSON\n[]\n" + "x" * 100000 + '\n{"event": "new", "step": 0}', flush=True)
            sys.stderr.write("noise\n" * (int(value) // 6))
    error = {"relative": 0.25, "guaranteed": True}
    result = {"target_met": None, "stopped_by": "single_solve", "error": error, "steps": steps}
    write("result.json", json.dumps({**result, "name": job.get("name"), "flags": flags}))
    if job.get("labels", {}).get("exit") == "slow":
        os.close(sys.stdout.fileno())
        time.sleep(120)


main()
