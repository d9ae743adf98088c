project(
  'autocalld',
  'c',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>= 0.61',
  default_options: ['c_std=c11', 'warning_level=2', 'buildtype=debugoptimized'],
)

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE',
  '-DG_LOG_USE_STRUCTURED',
  '-DGLIB_VERSION_MIN_REQUIRED=GLIB_VERSION_2_72',
  '-DGLIB_VERSION_MAX_ALLOWED=GLIB_VERSION_2_72',
  cc.get_supported_arguments(
    '-Wno-unused-parameter',
    '-Wformat=2',
    '-Wmissing-prototypes',
    '-Wshadow',
    '-Wstrict-prototypes',
    '-Wundef',
    '-Wvla',
    '-Wwrite-strings',
  ),
  language: 'c',
)

gio = dependency('gio-unix-2.0', version: '>= 2.72', include_type: 'system')
json_glib = dependency('json-glib-1.0', include_type: 'system')
sqlite = dependency('sqlite3', version: '>= 3.31', include_type: 'system')
expat = dependency('expat', version: '>= 2.4', include_type: 'system')
sofia = dependency('sofia-sip-ua-glib', required: get_option('sip'), include_type: 'system')
qmi = dependency('qmi-glib', version: '>= 1.30', required: get_option('qmi'), include_type: 'system')
mm = dependency('mm-glib', version: '>= 1.18', required: get_option('modemmanager'), include_type: 'system')
libsystemd = dependency('libsystemd', required: get_option('systemd'), include_type: 'system')
with_simulator = get_option('simulator').allowed()
scdoc = find_program('scdoc', native: true, required: get_option('man'))
polkit = get_option('polkit').allowed()

# The defaults are the same under every prefix, so that the manual holds for every build.
config_dir = '/etc/autocalld'
state_dir = '/var/lib/autocalld'

build_config = configuration_data()
build_config.set_quoted('ACD_VERSION', meson.project_version())
build_config.set_quoted('ACD_CONFIG_FILE', config_dir / 'autocalld.conf')
build_config.set_quoted('ACD_STATE_DIR', state_dir)
build_config.set10('ACD_HAVE_QMI', qmi.found())
build_config.set10('ACD_HAVE_MODEMMANAGER', mm.found())
build_config.set10('ACD_HAVE_SYSTEMD', libsystemd.found())
build_config.set10('ACD_HAVE_POLKIT', polkit)
build_config.set10('ACD_HAVE_SIP', sofia.found())
configure_file(output: 'build-config.h', configuration: build_config)

root_include = include_directories('.')

subdir('common')
subdir('dbus')
subdir('daemon/policy')
subdir('daemon/rules')
subdir('daemon/config')
subdir('daemon/modem')
subdir('db')
subdir('daemon')
subdir('cli')
if with_simulator
  subdir('sim')
endif
if sofia.found()
  subdir('daemon/sip')
  subdir('data')
endif
if libsystemd.found()
  subdir('systemd')
endif
subdir('completion')
subdir('examples')
if scdoc.found()
  subdir('man')
endif
if get_option('tests')
  subdir('tests')
endif
