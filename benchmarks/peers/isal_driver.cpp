// ISA-L's erasure coder in a loop, so that no Python runs between two stripes. With `narrow` it uses only AVX2.
#include <isa-l/erasure_code.h>

#pragma GCC diagnostic ignored "-Wdeprecated-declarations"  // there is no other way to ask for AVX2

using Byte = unsigned char;

extern "C" {
// `matrix` has a row of k factors for each shard that is computed, and `tables` has 32 bytes for each factor.
void make_tables(int narrow, int k, int rows, Byte *matrix, Byte *tables) {
    (narrow ? ec_init_tables_base : ec_init_tables)(k, rows, matrix, tables);
}

void encode_stripes(int narrow, long stripes, int width, int k, int rows, Byte *tables, Byte **in, Byte **out) {
    auto encode = ec_encode_data;
#ifdef __x86_64__
    if (narrow) encode = ec_encode_data_avx2;
#endif
    for (long stripe = 0; stripe < stripes; stripe++) encode(width, k, rows, tables, in, out);
}
}
