refugia_layer(solver
  HEADERS instruction_set.hpp integrator.hpp lane.hpp outcome.hpp observe/
  PUBLIC refugia_model
  PRIVATE PkgConfig::Highway Eigen3::Eigen Boost::headers)
set_source_files_properties(step/simd_routines.cpp PROPERTIES
  COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>
  SKIP_UNITY_BUILD_INCLUSION ON)

# Without Xbyak, or on another processor, formulas are interpreted: the same bits, more slowly.
find_path(XBYAK_INCLUDE_DIR xbyak/xbyak.h)
if(XBYAK_INCLUDE_DIR AND CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  target_include_directories(refugia_solver SYSTEM PRIVATE ${XBYAK_INCLUDE_DIR})
  target_compile_definitions(refugia_solver PRIVATE REFUGIA_MACHINE_CODE=1)
endif()
