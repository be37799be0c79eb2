refugia_layer(study PUBLIC refugia_model PRIVATE Boost::headers)
target_include_directories(refugia_study SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
