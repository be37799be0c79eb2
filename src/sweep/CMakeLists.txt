refugia_layer(sweep PUBLIC refugia_study refugia_analysis PRIVATE OpenMP::OpenMP_CXX)
