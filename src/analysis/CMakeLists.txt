refugia_layer(analysis
  HEADERS *.hpp claims/ classify/ criteria/ equilibria/ invasion/ orbits/ spectrum/
  PUBLIC refugia_model refugia_solver
  PRIVATE Boost::headers Eigen3::Eigen)
