"""Every CUDA kernel beside the CPU, for .ci/races. With a file and a number, that barrier of the file is taken out."""

import sys

import ycs_fast as ycs
from bench.gpu import agrees, all_work, calls_of
from ycs_fast.backends.cuda import launcher, source as cuda_source

from . import cupy_stand_in

BARRIER = "__syncthreads();"
USERS = {"cuda/evaluate.cu": "evaluate", "cuda/breed.cu": "shuffle, breed"}


def take_out(path, number):
    def text(name, included, whole=cuda_source._text):
        parts = whole(name, included).split(BARRIER)
        return (
            BARRIER.join(parts[:number]) + ";" + BARRIER.join(parts[number:]) if name == path else BARRIER.join(parts)
        )

    cuda_source._text = text


if __name__ == "__main__":
    sys.modules["cupy"] = cupy = cupy_stand_in.CuPy()
    launcher.MOST_BLOCKS = 2  # so that each block breeds several children
    if changed := sys.argv[1:]:
        take_out(changed[0], int(changed[1]))
    for kind in ("trucks",) if changed else ("trucks", "hall"):
        for work in all_work(ycs.generate(70, 3, kind=kind), 36):
            if changed and work.kernels != USERS[changed[0]]:
                continue
            if not agrees(calls_of(work, cupy)):
                sys.exit(f"{work.kernels} differs from the CPU on {kind}")
            print(kind, work.kernels, flush=True)
