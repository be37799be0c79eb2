find_package(Catch2 REQUIRED)
if(Catch2_VERSION VERSION_GREATER_EQUAL 3)
  add_library(refugia_test_main INTERFACE)
  target_link_libraries(refugia_test_main INTERFACE Catch2::Catch2WithMain)
else()
  add_library(refugia_test_main STATIC support/main.cpp)
  target_link_libraries(refugia_test_main PUBLIC Catch2::Catch2)
  target_compile_options(refugia_test_main PRIVATE -O0)
endif()

set(REFUGIA_TEST_SECONDS 600 CACHE STRING "The time limit of each suite of tests")

# One program for each layer, from the sources in the folder of the same name. Those of `run` are in
# run_layer/, as tests/run is the script.
add_custom_target(unit_tests)
foreach(layer IN LISTS REFUGIA_LAYERS)
  file(GLOB sources CONFIGURE_DEPENDS ${layer}/*.cpp ${layer}_layer/*.cpp)
  if(sources)
    add_executable(test_${layer} ${sources})
    target_link_libraries(test_${layer} PRIVATE refugia_${layer} refugia_test_main fmt::fmt)
    target_include_directories(test_${layer} PRIVATE . ${PROJECT_SOURCE_DIR}/src)
    target_compile_definitions(test_${layer} PRIVATE REFUGIA_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
    # The tests only call optimised code, and Catch2's macros are slow to optimise.
    target_compile_options(test_${layer} PRIVATE -O0)
    add_dependencies(unit_tests test_${layer})
    add_test(NAME ${layer} COMMAND test_${layer} "~[threads]~[long]")
    set_tests_properties(${layer} PROPERTIES LABELS unit TIMEOUT ${REFUGIA_TEST_SECONDS})
  endif()
endforeach()

# The longest starts first.
set_tests_properties(sweep PROPERTIES COST 100)

# The cases tagged [threads] run by themselves, as the thread sanitizer runs only those.
add_custom_target(threaded_tests)
foreach(layer formula store sweep cluster run)
  add_test(NAME ${layer}_threads COMMAND test_${layer} "[threads]")
  set_tests_properties(${layer}_threads PROPERTIES
    LABELS "unit;threads" TIMEOUT ${REFUGIA_TEST_SECONDS})
  add_dependencies(threaded_tests test_${layer})
endforeach()

# The cases tagged [long] take too long to run under a sanitizer.
foreach(layer solver analysis sweep)
  add_test(NAME ${layer}_long COMMAND test_${layer} "[long]")
  set_tests_properties(${layer}_long PROPERTIES TIMEOUT ${REFUGIA_TEST_SECONDS})
endforeach()

add_subdirectory(system)
