"""Finds the meshes that a URDF names."""

import os
from pathlib import Path
from xml.etree.ElementTree import Element

from ament_index_python.packages import PackageNotFoundError, get_package_share_directory

LFS_POINTER = b"version https://git-lfs"
STL_HEADER_BYTES = 84
STL_TRIANGLE_BYTES = 50


def find_meshes(urdf: Element, folder: Path) -> list[str]:
    """Gives each mesh its whole path, since Gazebo reads the URDF in another folder. Warns of those that lack."""
    missing = []
    for link in urdf.findall("link"):
        for part in list(link):
            mesh = part.find("geometry/mesh")
            if mesh is None:
                continue
            name = mesh.get("filename", "")
            if path := next(filter(is_whole_mesh, places_of(name, folder)), None):
                mesh.set("filename", str(path))
            else:
                missing.append(name)
                link.remove(part)
    return [f"these meshes are missing or damaged, and are left out: {sorted(set(missing))}"] if missing else []


def places_of(name: str, folder: Path) -> list[Path]:
    scheme, _, rest = name.rpartition("://")
    if scheme not in ("package", "model"):
        return [folder / rest]
    package, _, inner = rest.partition("/")
    try:
        return [Path(get_package_share_directory(package)) / inner]
    except (PackageNotFoundError, ValueError):
        resources = [Path(place) / rest for place in os.environ.get("GZ_SIM_RESOURCE_PATH", "").split(":") if place]
        # The package is not installed, but the URDF usually lies within its sources.
        return resources + [above / inner for above in (folder, *folder.parents)]


def is_whole_mesh(path: Path) -> bool:
    """Gazebo's physics aborts on a mesh with no triangles."""
    try:
        with path.open("rb") as file:
            head = file.read(STL_HEADER_BYTES)
    except OSError:
        return False
    if not head or head.startswith(LFS_POINTER):
        return False
    if path.suffix.lower() != ".stl" or head.lstrip().startswith(b"solid"):
        return True
    triangles = int.from_bytes(head[-4:], "little")
    return triangles > 0 and path.stat().st_size >= STL_HEADER_BYTES + STL_TRIANGLE_BYTES * triangles
