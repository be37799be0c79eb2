# refugia_layer(NAME [PUBLIC targets...] [PRIVATE targets...])
# Makes the library refugia_NAME from the sources in and below the calling folder.
function(refugia_layer name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  add_library(refugia_${name} STATIC ${sources})
  target_compile_features(refugia_${name} PUBLIC cxx_std_20)
  target_include_directories(refugia_${name}
    PUBLIC ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src)
  target_link_libraries(refugia_${name} ${ARGN} PRIVATE fmt::fmt)
endfunction()
