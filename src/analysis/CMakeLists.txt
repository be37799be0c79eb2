refugia_layer(analysis PUBLIC refugia_model refugia_solver
              PRIVATE Boost::headers Eigen3::Eigen)
