refugia_layer(cluster PUBLIC refugia_store refugia_sweep PRIVATE MPI::MPI_CXX OpenMP::OpenMP_CXX)
