executable('telematics-dialer', 'telematics-dialer.c', dependencies: gio)
