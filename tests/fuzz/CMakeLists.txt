# Each LAYER.cpp here is a libFuzzer program, fuzz_LAYER. With Clang:
#   CXX=clang++ cmake -S . -B build/fuzz -DREFUGIA_FUZZ=ON
#   cmake --build build/fuzz --target fuzz_formula
#   build/fuzz/tests/fuzz/fuzz_formula -dict=tests/fuzz/formula.dict -max_total_time=60
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM layer)
  add_executable(fuzz_${layer} ${source})
  target_link_libraries(fuzz_${layer} PRIVATE refugia_${layer})
  target_include_directories(fuzz_${layer} PRIVATE ${PROJECT_SOURCE_DIR}/src)
  target_link_options(fuzz_${layer} PRIVATE -fsanitize=fuzzer)
endforeach()
