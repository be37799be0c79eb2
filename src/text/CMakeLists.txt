refugia_layer(text PUBLIC refugia_formula PRIVATE Boost::headers PkgConfig::Toml)
