// A program for the tracing tools to record. It makes every kind of call that a reader must know.
#include <cstdint>
#include <cstdlib>
#include <malloc.h>
#include <mcheck.h>
#include <new>

int main()
{
    mtrace();
    void *volatile nothing = nullptr;
    volatile std::size_t vast = SIZE_MAX / 4;
    void *grown = std::realloc(nothing, 100);
    void *empty = std::malloc(0);
    void *zeroed = std::calloc(10, 30);
    void *aligned = memalign(64, 1000);
    void *posix = nullptr;
    const int refused = posix_memalign(&posix, 32, 70);
    auto *one = new double;
    auto *many = new char[5000];
    auto *quiet = new (std::nothrow) char[77];
    void *failed = std::malloc(vast);
    void *unmoved = std::realloc(zeroed, vast);
    grown = std::realloc(grown, 20000); // the peak: 26,455 bytes
    std::free(nothing);
    delete one;
    delete[] many;
    delete[] quiet;
    grown = std::realloc(grown, 0);
    std::free(empty);
    std::free(zeroed);
    std::free(aligned);
    std::free(posix);
    muntrace();
    return refused != 0 || failed != nullptr || unmoved != nullptr || grown != nullptr;
}
