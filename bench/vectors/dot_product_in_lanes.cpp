#define IN_LANES
#include "dot_product.cpp"
