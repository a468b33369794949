/* Loads the library that is named on the command line, and calls LMBMU through it, as Julia and Python do. */
#include <dlfcn.h>
#include <stdio.h>

typedef void lmbmu(int *n, int *na, int *mcu, int *mc, int *nw, double *x, double *f, double *rpar, int *ipar,
                   int *iout, float *time, float *rtim, double *w);

int main(int argc, char **argv) {
    int n = 1, na = 2, mcu = 3, nw = 200, ipar[7] = {0}, iout[3] = {0};
    double x = 5, f = 4, rpar[8] = {0}, w[200];
    float time = 0, rtim[2];
    lmbmu *routine;

    void *library = argc == 2 ? dlopen(argv[1], RTLD_NOW | RTLD_LOCAL) : NULL;
    if (!library || !dlsym(library, "lmbmbi_") || !(*(void **)&routine = dlsym(library, "lmbmu_"))) {
        fprintf(stderr, "%s\n", argc == 2 ? dlerror() : "name one library");
        return 1;
    }
    routine(&n, &na, &mcu, &mcu, &nw, &x, &f, rpar, ipar, iout, &time, rtim, w);
    printf("f = %g, code %d\n", f, iout[2]);
    return !(f < 1e-6 && iout[2] == 1);
}
