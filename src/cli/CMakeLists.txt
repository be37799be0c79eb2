refugia_layer(cli PUBLIC refugia_run PRIVATE Boost::program_options)

# Looked up at every build. The file is rewritten only when it changes, and nothing includes it.
set(version_source ${CMAKE_CURRENT_BINARY_DIR}/version.cpp)
set(write_version ${CMAKE_COMMAND} -DSOURCE_DIR=${PROJECT_SOURCE_DIR} -DVERSION=${PROJECT_VERSION}
    -DOUTPUT=${version_source} -P ${CMAKE_CURRENT_SOURCE_DIR}/version.cmake)
execute_process(COMMAND ${write_version})  # for tools that configure and do not build
add_custom_target(refugia_version COMMAND ${write_version} BYPRODUCTS ${version_source} VERBATIM)
target_sources(refugia_cli PRIVATE ${version_source})
set_source_files_properties(${version_source} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
add_dependencies(refugia_cli refugia_version)

add_executable(refugia main.cpp)
target_link_libraries(refugia PRIVATE refugia_cli)
set_target_properties(refugia PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
