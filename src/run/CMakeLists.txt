refugia_layer(run PUBLIC refugia_cluster)
