"""Links firmware for a Cortex-M4, and checks that it needs no heap, exceptions or RTTI."""

import subprocess


def link(compiler, root, *arguments):
    """The firmware's entry is on_sample. Prints its size."""
    binutils = compiler.removesuffix("g++")
    subprocess.run([compiler, "-std=c++20", "-Os", "-mcpu=cortex-m4", "-mthumb", "-mfloat-abi=hard",
                    "-mfpu=fpv4-sp-d16", "-fno-exceptions", "-fno-rtti", "-fno-threadsafe-statics",
                    "-Wall", "-Werror", "-Wno-psabi", "-ffunction-sections", "-fdata-sections",
                    "-Wl,--gc-sections", "-nostartfiles", "-Wl,--entry=on_sample",
                    "--specs=nosys.specs", f"-I{root}/include", *arguments, "-o", "firmware.elf"],
                   check=True)
    symbols = subprocess.check_output([binutils + "nm", "--demangle", "firmware.elf"], text=True)
    assert "on_sample" in symbols
    for forbidden in ["malloc", "operator new", "_sbrk", "__cxa_throw", "typeinfo"]:
        assert forbidden not in symbols, f"{arguments} links {forbidden}"
    print(*arguments)
    print(subprocess.check_output([binutils + "size", "firmware.elf"], text=True))
