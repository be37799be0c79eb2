refugia_layer(analysis PUBLIC refugia_model $<TARGET_NAME_IF_EXISTS:refugia_solver>
              PRIVATE Boost::headers Eigen3::Eigen)
