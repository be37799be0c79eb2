refugia_layer(record
  HEADERS claim_flags.hpp names.hpp result_names.hpp
  PUBLIC refugia_formula)
