refugia_layer(sweep HEADERS explanation.hpp PUBLIC refugia_study refugia_analysis PRIVATE OpenMP::OpenMP_CXX)
