# Another python3 may come first on PATH and lack the libraries, so each candidate is tried.
set(probe "import importlib.util as u, sys; sys.exit(not all(map(u.find_spec, sys.argv[1:])))")
set(python python3)
foreach(candidate $ENV{REFUGIA_PYTHON} python3 /usr/bin/python3)
  execute_process(COMMAND ${candidate} -c "${probe}" tomllib xarray netCDF4 matplotlib pytest
                  RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
  if(status EQUAL 0)
    set(python ${candidate})
    break()
  endif()
endforeach()

# In two halves, which can run side by side. The second starts browsers, kernels and installers.
set(pages tests/test_installation.py tests/test_manual.py tests/test_report.py
          tests/test_workflow.py)
list(TRANSFORM pages PREPEND --ignore= OUTPUT_VARIABLE all_but_pages)
set(pytest ${python} -m pytest -q -p no:cacheprovider)
add_test(NAME postprocess COMMAND ${pytest} ${all_but_pages})
add_test(NAME postprocess_pages COMMAND ${pytest} ${pages})
set_tests_properties(postprocess postprocess_pages PROPERTIES
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
  ENVIRONMENT REFUGIA=${PROJECT_BINARY_DIR}/refugia TIMEOUT ${REFUGIA_TEST_SECONDS})
