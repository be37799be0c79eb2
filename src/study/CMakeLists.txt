refugia_layer(study
  HEADERS axes.hpp limits.hpp random.hpp result_names.hpp round_settings.hpp spacing.hpp
  PUBLIC refugia_model
  PRIVATE Boost::headers)
target_include_directories(refugia_study SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
