@echo off
rem Installs whatever is missing, then opens MetroSync, or tests or builds it. setup.sh does the same on Linux.
setlocal
set "root=%~dp0"
if not defined METROSYNC_VENV set "METROSYNC_VENV=%root%.venv"
set "venv=%METROSYNC_VENV%"
set "action=%~1"

set "extra="
if "%action%"=="run" set "extra=exact"
if "%action%"=="test" set "extra=dev"
if "%action%"=="bundle" set "extra=dev"
if not defined extra goto usage

rem SHIFT does not change %%*, so the arguments after the action are gathered one by one.
set arguments=
:gather
shift
if "%~1"=="" goto gathered
set arguments=%arguments% %1
goto gather
:gathered

rem Once this is done, no later start touches the network. The copy of pyproject.toml says what was installed.
for %%e in (%extra% dev) do (
    if exist "%venv%\installed-%%e" "%venv%\Scripts\python.exe" -c "import filecmp, sys; sys.exit(not filecmp.cmp(*sys.argv[1:], False))" "%root%pyproject.toml" "%venv%\installed-%%e"
    if exist "%venv%\installed-%%e" if not errorlevel 1 goto %action%
)

if defined PYTHON goto found
set "PYTHON=py"
py -c "pass" >nul 2>&1
if errorlevel 1 set "PYTHON=python"
:found
"%PYTHON%" -c "import sys; sys.exit(sys.version_info < (3, 11))" >nul 2>&1
if errorlevel 1 goto no_python
echo Installing Python packages into %venv% 1>&2
"%PYTHON%" -m venv "%venv%"
if errorlevel 1 exit /b 1
"%venv%\Scripts\python.exe" -m pip install -q --disable-pip-version-check -e "%root%.[%extra%]"
if errorlevel 1 exit /b 1
copy /b /y "%root%pyproject.toml" "%venv%\installed-%extra%" >nul
goto %action%

:run
"%venv%\Scripts\python.exe" "%root%main.py" %arguments%
exit /b %errorlevel%

:test
rem The kernels are compiled first, or each of the two workers would do it.
if not defined METROSYNC_CACHE set "METROSYNC_CACHE=%TEMP%\metrosync-tests"
cd /d "%root%"
"%venv%\Scripts\python.exe" -m core.warmup
"%venv%\Scripts\python.exe" -m pytest -q -n 2 --dist worksteal %arguments%
exit /b %errorlevel%

:bundle
cd /d "%root%"
"%venv%\Scripts\python.exe" -m PyInstaller --noconfirm --log-level WARN resources\bundle\metrosync.spec
exit /b %errorlevel%

:no_python
echo MetroSync needs Python 3.11 or later. Install it from python.org, and run this again. 1>&2
exit /b 1

:usage
echo usage: setup run [ARGUMENTS], setup test [ARGUMENTS] or setup bundle 1>&2
exit /b 2
