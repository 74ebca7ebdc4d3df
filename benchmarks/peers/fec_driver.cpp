// libfec's Reed-Solomon codec on many words, so that no Python runs between two of them. Words change in place.
#include <cstdint>

extern "C" {
#include <fec.h>

void *open_codec(int bits, int modulus, int first_root, int checks, int shortening) {
    return (bits <= 8 ? init_rs_char : init_rs_int)(bits, modulus, first_root, 1, checks, shortening);
}

void close_codec(void *codec, int bits) { (bits <= 8 ? free_rs_char : free_rs_int)(codec); }

// Symbols of more than 8 bits are unsigned ints.
void encode_words(void *codec, int bits, void *words, long count, long length, long dimension) {
    for (long at = 0; at < count * length; at += length) {
        if (bits <= 8)
            encode_rs_char(codec, (uint8_t *)words + at, (uint8_t *)words + at + dimension);
        else
            encode_rs_int(codec, (unsigned *)words + at, (unsigned *)words + at + dimension);
    }
}

// `erased` has so many positions for each word, and is overwritten.
void decode_words(void *codec, int bits, void *words, long count, long length, int *erased, int erasures) {
    for (long at = 0; at < count * length; at += length, erased += erasures) {
        if (bits <= 8)
            decode_rs_char(codec, (uint8_t *)words + at, erased, erasures);
        else
            decode_rs_int(codec, (unsigned *)words + at, erased, erasures);
    }
}
}
