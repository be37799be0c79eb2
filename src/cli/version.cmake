# cmake -DSOURCE_DIR=... -DVERSION=... -DOUTPUT=version.cpp -P version.cmake
if(EXISTS ${SOURCE_DIR}/.git)
  execute_process(COMMAND git describe --always --dirty --abbrev=12 --exclude=*
    WORKING_DIRECTORY ${SOURCE_DIR}
    OUTPUT_VARIABLE COMMIT OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
endif()
if("${COMMIT}" STREQUAL "")
  set(COMMIT unknown)
endif()
file(CONFIGURE OUTPUT ${OUTPUT} @ONLY CONTENT [[
#include "cli/version.hpp"

const char* const refugia::cli::program_version = "@VERSION@";
const char* const refugia::cli::program_commit = "@COMMIT@";
]])
