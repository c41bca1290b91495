"""Makes the ROS 2 wheels in a venv usable from CMake and from a process that is not Python."""

import re
import subprocess
import sys
from pathlib import Path


def drop_build_machine_paths(venv: Path) -> None:
    for path in venv.glob("share/*/cmake/**/*.cmake"):
        text = path.read_text()
        # The value becomes empty; without the line, the call around it would not parse.
        repaired = re.sub(r'(INTERFACE_INCLUDE_DIRECTORIES )"/opt/python/[^"]*"', r'\1""', text)
        repaired = re.sub(r";?/usr/lib64/libtinyxml2\.so", "", repaired)
        if repaired != text:
            path.write_text(repaired)


def name_the_middleware(venv: Path) -> None:
    link = venv / "lib/librmw_implementation.so"
    if not link.exists():
        link.symlink_to("librmw_fastrtps_cpp.so")


def unlink_python_bindings(venv: Path) -> None:
    """The `*_generator_py` libraries want Python's symbols, which a Rust node does not have."""
    patchelf = str(venv / "bin/patchelf")
    libraries = [*venv.glob("lib/*.so*"), *venv.glob("lib/python3*/site-packages/ros_*.libs/*.so*")]
    for library in libraries:
        if library.is_symlink() or "generator_py" in library.name:
            continue
        listed = subprocess.run([patchelf, "--print-needed", library], capture_output=True, text=True, check=False)
        for needed in listed.stdout.split():
            if "generator_py" in needed:
                subprocess.run([patchelf, "--remove-needed", needed, library], check=True)


if __name__ == "__main__":
    for repair in (drop_build_machine_paths, name_the_middleware, unlink_python_bindings):
        repair(Path(sys.argv[1]))
