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

add_test(NAME postprocess COMMAND ${python} -m pytest -q -p no:cacheprovider
         WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(postprocess PROPERTIES
  ENVIRONMENT REFUGIA=${PROJECT_BINARY_DIR}/refugia TIMEOUT 600)
