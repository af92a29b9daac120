; Installs for the present user, and so needs no administrator.
Target amd64-unicode
RequestExecutionLevel user
Name "qomodem"
OutFile "${DIST}/qomodem-setup.exe"
Icon "${DIST}/windows/qomodem.ico"
UninstallIcon "${DIST}/windows/qomodem.ico"
InstallDir "$LOCALAPPDATA\Programs\qomodem"

VIProductVersion "${VERSION}.0"
VIAddVersionKey ProductName "qomodem"
VIAddVersionKey FileDescription "qomodem setup"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey LegalCopyright "MIT licence"

!define KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\qomodem"

Page directory
Page instfiles
UninstPage uninstConfirm
UninstPage instfiles

Section
	SetOutPath "$INSTDIR"
	File /r "${DIST}/windows/qomodem/*"
	WriteUninstaller "$INSTDIR\uninstall.exe"
	CreateShortcut "$SMPROGRAMS\qomodem.lnk" "$INSTDIR\qomodem-gui.exe"
	WriteRegStr HKCU "${KEY}" DisplayName "qomodem"
	WriteRegStr HKCU "${KEY}" DisplayVersion "${VERSION}"
	WriteRegStr HKCU "${KEY}" DisplayIcon "$INSTDIR\qomodem-gui.exe"
	WriteRegStr HKCU "${KEY}" UninstallString '"$INSTDIR\uninstall.exe"'
	WriteRegDWORD HKCU "${KEY}" NoModify 1
	WriteRegDWORD HKCU "${KEY}" NoRepair 1
SectionEnd

Section Uninstall
	!include "${DIST}/windows/remove.nsh"
	Delete "$INSTDIR\uninstall.exe"
	RMDir "$INSTDIR"
	Delete "$SMPROGRAMS\qomodem.lnk"
	DeleteRegKey HKCU "${KEY}"
SectionEnd
