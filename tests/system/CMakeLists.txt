# Debian's pytest and xarray belong to /usr/bin/python3, which may not be the first on PATH.
find_program(REFUGIA_PYTHON python3 HINTS /usr/bin)

file(GLOB suites CONFIGURE_DEPENDS test_*.py)
foreach(suite ${suites})
  get_filename_component(name ${suite} NAME_WE)
  string(REPLACE test_ system_ name ${name})
  add_test(NAME ${name} COMMAND ${REFUGIA_PYTHON} -B -m pytest -q -rs -p no:cacheprovider ${suite})
  set_tests_properties(${name} PROPERTIES
    ENVIRONMENT REFUGIA=$<TARGET_FILE:refugia> LABELS system TIMEOUT ${REFUGIA_TEST_SECONDS})
endforeach()
# These must catch a run in the act, so nothing may starve them.
set_tests_properties(system_restart system_slurm PROPERTIES RUN_SERIAL ON)

# Rank 0's throughput, for docs/cluster.md.
add_executable(feed ../benchmarks/feed.cpp)
target_link_libraries(feed PRIVATE refugia_cluster fmt::fmt)
set_target_properties(feed PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
