refugia_layer(formula PRIVATE Boost::headers Threads::Threads)
