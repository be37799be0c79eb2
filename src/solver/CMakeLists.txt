refugia_layer(solver PUBLIC refugia_model PRIVATE PkgConfig::Highway Eigen3::Eigen Boost::headers)
set_source_files_properties(kernel.cpp PROPERTIES
  COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>
  SKIP_UNITY_BUILD_INCLUSION ON)
