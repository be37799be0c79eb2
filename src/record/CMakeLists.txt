refugia_layer(record PUBLIC refugia_formula)
