refugia_layer(cluster PUBLIC refugia_store PRIVATE MPI::MPI_CXX OpenMP::OpenMP_CXX)
