refugia_layer(cluster
  HEADERS communicator.hpp heap.hpp stop.hpp
  PUBLIC refugia_store refugia_sweep
  PRIVATE MPI::MPI_CXX OpenMP::OpenMP_CXX)
