@echo off
rem Makes ctagui open this user's .cta files. "register.cmd --remove" undoes that.
rem It needs no administrator's rights.
setlocal
set "program=%~dp0ctagui-window.exe"
set "classes=HKCU\Software\Classes"
if "%~1"=="--remove" goto remove

reg add "%classes%\ctagui.project" /ve /d "ctagui project" /f >nul || goto failed
reg add "%classes%\ctagui.project\DefaultIcon" /ve /d "%program%,0" /f >nul || goto failed
rem Between the backslashed quotes cmd sees the path as unquoted, so it is expanded late.
setlocal EnableDelayedExpansion
reg add "%classes%\ctagui.project\shell\open\command" /ve /d "\"!program!\" \"%%1\"" /f >nul || goto failed
reg add "%classes%\.cta" /ve /d "ctagui.project" /f >nul || goto failed
echo ctagui now opens .cta files. Run this again if you move this folder.
pause
exit /b 0

:remove
reg query "%classes%\.cta" /ve 2>nul | find "ctagui.project" >nul && reg delete "%classes%\.cta" /ve /f >nul
reg delete "%classes%\ctagui.project" /f >nul 2>&1
echo ctagui no longer opens .cta files.
exit /b 0

:failed
echo The registry could not be changed. Right-click a .cta file and use "Open with" instead.
pause
exit /b 1
