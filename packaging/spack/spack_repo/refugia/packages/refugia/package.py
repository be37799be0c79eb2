# UNTESTED: this recipe for Spack 1.0 has never been run under Spack. See docs/install.md.
from pathlib import Path

from spack.package import depends_on, version
from spack_repo.builtin.build_systems.cmake import CMakePackage


class Refugia(CMakePackage):
    """Permanence and stability maps of delay differential equations."""

    git = Path(__file__).resolve().parents[6].as_uri()  # the checkout that holds this file

    version("main", branch="main")

    depends_on("c", type="build")
    depends_on("cxx", type="build")
    depends_on("cmake@3.22:", type="build")
    depends_on("pkgconfig", type="build")
    depends_on("eigen@3.4", type="build")
    depends_on("random123", type="build")

    depends_on("boost@1.74: +program_options")
    depends_on("fmt@9:")
    depends_on("highway@1.0.3:")
    depends_on("mpi")
    depends_on("netcdf-c@4.9:")
    depends_on("netcdf-cxx4")
    depends_on("tomlplusplus@3:")
    depends_on("zlib-api")

    depends_on("python@3.11:", type="run")
    depends_on("py-matplotlib@3.6:", type="run")
    depends_on("py-netcdf4@1.6:", type="run")
    depends_on("py-xarray@2023.1:", type="run")
