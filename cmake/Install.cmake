# share/refugia mirrors the checkout, so that the scripts find each other in the same way in both.
set(home ${CMAKE_INSTALL_DATADIR}/refugia)

install(TARGETS refugia)
# Libraries from a cluster's modules must be found in jobs that do not load them.
set_target_properties(refugia PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

install(DIRECTORY examples jobs models postprocess DESTINATION ${home} USE_SOURCE_PERMISSIONS
        REGEX "/(quickstart|postprocess/(tests|build|CMakeLists.txt)|examples/build)$" EXCLUDE
        PATTERN "__pycache__" EXCLUDE PATTERN "*.egg-info" EXCLUDE PATTERN ".*" EXCLUDE)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/doc/refugia)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/doc/refugia OPTIONAL)

# Links are relative, so that an installation can be moved.
function(install_link link target)
  cmake_path(ABSOLUTE_PATH target BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX})
  cmake_path(GET link PARENT_PATH destination)
  cmake_path(ABSOLUTE_PATH destination BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX}
             OUTPUT_VARIABLE folder)
  cmake_path(RELATIVE_PATH target BASE_DIRECTORY ${folder})
  set(staged ${PROJECT_BINARY_DIR}/packaging/links/${link})
  cmake_path(GET staged PARENT_PATH staging_folder)
  file(MAKE_DIRECTORY ${staging_folder})
  file(CREATE_LINK ${target} ${staged} SYMBOLIC)
  install(FILES ${staged} DESTINATION ${destination})
endfunction()

install_link(${CMAKE_INSTALL_BINDIR}/refugia-post ${home}/postprocess/refugia-post)
install_link(${CMAKE_INSTALL_BINDIR}/refugia-submit ${home}/jobs/submit.sh)
install_link(${home}/build/refugia ${CMAKE_INSTALL_BINDIR}/refugia)

set(manuals ${CMAKE_INSTALL_MANDIR}/man1)
set(completions ${CMAKE_INSTALL_DATAROOTDIR}/bash-completion/completions)
install(FILES packaging/refugia.1 DESTINATION ${manuals})
install(FILES packaging/completion.bash DESTINATION ${completions} RENAME refugia)
install_link(${manuals}/refugia-post.1 ${manuals}/refugia.1)
install_link(${manuals}/refugia-submit.1 ${manuals}/refugia.1)
install_link(${completions}/refugia-post ${completions}/refugia)
