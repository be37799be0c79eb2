# `cmake --build build --target package` makes a .deb for the system that it runs on.
set(CPACK_GENERATOR DEB)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_PACKAGE_NAME refugia)
set(CPACK_PACKAGE_CONTACT "Refugia developers")
set(CPACK_PACKAGE_DESCRIPTION
"Refugia sweeps the parameters of a delay differential equation on cores or on
a cluster, tells where its populations persist and what they settle to, and
checks theorems against the results.")
set(CPACK_STRIP_FILES ON)
# Naming the component keeps CPack from overwriting the install_manifest.txt of an installation.
set(CPACK_INSTALL_CMAKE_PROJECTS ${PROJECT_BINARY_DIR} ${PROJECT_NAME} Unspecified /)
set(CPACK_PRE_BUILD_SCRIPTS ${PROJECT_SOURCE_DIR}/packaging/debian/link_python.cmake)

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "openmpi-bin, python3 (>= 3.11), python3-matplotlib, python3-netcdf4, python3-xarray")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
    "libfmt-dev, libhwy-dev, libtomlplusplus-dev, netcdf-bin, pkg-config, snakemake")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA
    ${PROJECT_SOURCE_DIR}/packaging/debian/postinst ${PROJECT_SOURCE_DIR}/packaging/debian/prerm)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
