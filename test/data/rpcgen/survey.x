enum depth_kind { UNKNOWN = 0, SHALLOW = 1, DEEP = -7 };

union depth switch (depth_kind kind) {
case UNKNOWN: void;
case SHALLOW: float metres;
case DEEP: hyper microns;
};

struct station {
    string name<16>;
    depth bed;
    station *next;
};

struct survey {
    int offset;
    unsigned int count;
    short small;
    unsigned hyper serial;
    bool is_open;
    double flow;
    opaque key[5];
    opaque note<>;
    int corners[2];
    double levels<4>;
    station *first;
};
