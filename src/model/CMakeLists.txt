refugia_layer(model
  HEADERS for_study.hpp identities.hpp periodic_parts.hpp result_names.hpp start.hpp
    structure.hpp terms.hpp
  PUBLIC refugia_text refugia_record)

# Each models/NAME.toml becomes one row of the table in builtin.cpp.
file(GLOB model_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/models/*.toml)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${model_files})
set(rows "")
foreach(model_file IN LISTS model_files)
  cmake_path(GET model_file STEM LAST_ONLY model_name)
  file(READ ${model_file} model_text)
  string(APPEND rows "{\"${model_name}\", R\"model(${model_text})model\"},\n")
endforeach()
file(CONFIGURE OUTPUT builtin_models.inc CONTENT "@rows@" @ONLY)
target_include_directories(refugia_model PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
