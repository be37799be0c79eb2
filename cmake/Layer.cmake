# Intel's compiler defaults to fast math, to flushing denormals in the whole process, and to math
# functions whose bits depend on the processor. Its precise model turns contraction on again.
if(CMAKE_CXX_COMPILER_ID STREQUAL IntelLLVM)
  add_compile_options("SHELL:-fp-model=precise -ffp-contract=off -fno-math-errno" -no-ftz
                      -fimf-arch-consistency=true)
  add_link_options(-fp-model=precise -no-ftz)
endif()

# refugia_layer(NAME [HEADERS patterns...] [PUBLIC targets...] [PRIVATE targets...])
# Makes the library refugia_NAME from the sources in and below the calling folder. HEADERS are those
# that higher layers may include, beside the installed ones: a file, a pattern such as orbits/*.hpp,
# or a folder/. tests/system/test_layers.py reads the list and enforces it.
function(refugia_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 layer "" "" "HEADERS;PUBLIC;PRIVATE")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  add_library(refugia_${name} STATIC ${sources})
  target_compile_features(refugia_${name} PUBLIC cxx_std_20)
  target_include_directories(refugia_${name}
    PUBLIC ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src)
  target_link_libraries(refugia_${name} PUBLIC ${layer_PUBLIC} PRIVATE ${layer_PRIVATE} fmt::fmt)
endfunction()
